known_problem_sources = files('static_problems.c', 'transforms.c', 'series.c', 'hard_problems.c',
  'oscillators.c',
  'structure.c', 'structures.c', 'untuned_structures.c')
