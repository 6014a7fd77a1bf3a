# Each folder adds its files to `test_sources`; one file is one program.
test_sources = []
foreach folder : ['core', 'kernels', 'problem', 'loads', 'stratify', 'pod', 'wavelet', 'gru',
                  'surrogate', 'estimate', 'models', 'result', 'store', 'study', 'report']
  subdir(folder)
endforeach

test_include = include_directories('.')
test_support = static_library('test_support', 'support/check.c', 'support/linear.c',
  'support/cluster_clock.c',
  known_problem_sources, include_directories: test_include, dependencies: [internal_dep, cmocka])

# Study files are synced at every run, which is slow on a disk and proves nothing in a test.
test_env = import('fs').is_dir('/dev/shm') ? {'TMPDIR': '/dev/shm'} : {}

# These repeat whole studies or fits. They start first, and CI leaves them out under ASan.
slow_tests = ['test_guided', 'test_low_fidelity', 'test_failed_runs', 'test_kill',
              'test_surrogate_accuracy', 'test_surrogate_coverage', 'test_unkind_responses',
              'test_default_path', 'test_settings', 'test_curves', 'test_gru_training', 'test_new_family']

foreach source : test_sources
  name = import('fs').stem(source)
  test(name, executable(name, source, include_directories: test_include,
      link_with: test_support, link_args: '-Wl,--wrap=posix_memalign',
      dependencies: [internal_dep, cmocka, dependency('dl')]),
    env: test_env, suite: name in slow_tests ? ['unit', 'slow'] : 'unit', timeout: 600,
    priority: name in slow_tests ? 1 : 0)
endforeach

if get_option('examples')
  subdir('frame37')
endif

foreach folder : ['cluster', 'fixtures', 'fuzz', 'guest', 'mpi']
  subdir(folder)
endforeach
