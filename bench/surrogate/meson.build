# This one calls what a study calls, which the shared library does not export.
executable('surrogate_tail', 'tail.c',
  files('../../examples/tower/building.c', '../../examples/tower/solver.c',
    '../../examples/tower/tower.c', '../../examples/wind/wind.c'),
  include_directories: include_directories('../../examples/tower', '../../examples/wind'),
  dependencies: internal_dep)

executable('model_score', 'score.c', files('../statistics/cases.c', '../statistics/pool.c'),
  known_problem_sources, include_directories: ['../statistics', '../../tests/support'],
  dependencies: [internal_dep, tower_dep.partial_dependency(includes: true)],
  link_with: [tower_model, wind_model])
