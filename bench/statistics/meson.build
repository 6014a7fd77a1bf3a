statistics_deps = [example_deps, tower_dep, dependency('fftw3')]
known_cases = shared_library('known_cases', 'cases.c', 'pool.c',
  known_problem_sources,
  include_directories: '../../tests/support',
  dependencies: statistics_deps)
foreach program : ['trials', 'references']
  executable(program, program + '.c', link_with: known_cases,
    dependencies: [statistics_deps, command_dep])
endforeach
