statistics_deps = [example_deps, tower_dep, dependency('fftw3')]
known_cases = shared_library('known_cases', 'cases.c', 'estimand_cases.c', 'pool.c',
  known_problem_sources,
  include_directories: '../../tests/support',
  dependencies: statistics_deps)
foreach program : ['trials', 'references']
  executable(program, program + '.c', link_with: known_cases,
    dependencies: [statistics_deps, command_dep])
endforeach

# These link the library's internals.
foreach program : ['coarse', 'designs', 'extension', 'overlap']
  executable(program, program + '.c', 'cases.c', 'pool.c', known_problem_sources,
    '../../tests/support/cluster_clock.c', include_directories: '../../tests/support',
    dependencies: [internal_dep, tower_dep.partial_dependency(includes: true)],
    link_with: [tower_model, wind_model])
endforeach
