executable('trials', 'trials.c', '../../tests/support/static_problems.c',
  '../../tests/support/oscillators.c', include_directories: '../../tests/support',
  dependencies: [example_deps, tower_dep, dependency('fftw3')])
