if not get_option('examples')
  subdir_done()
endif
script = find_program('examples.sh')
built = meson.project_build_root() / 'examples' / 'cluster'
programs = []
foreach name, program : cluster_examples
  programs += program
endforeach
foreach name : ['study_file', 'external', 'job_array']
  test('example ' + name, script, args: [built, name], depends: programs, env: test_env,
    suite: 'lessons', timeout: 300)
endforeach
if mpi.found() and mpirun.found()
  test('example with_mpi', script, args: [built, 'with_mpi'], depends: programs + with_mpi,
    env: mpirun_env + test_env, suite: 'mpi', timeout: 300)
endif
