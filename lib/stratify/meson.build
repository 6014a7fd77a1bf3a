sources += files('allocation.c', 'bounds.c', 'pool.c', 'population.c', 'strata.c',
  'strata_encoding.c', 'stratifier.c', 'subset.c', 'thinning.c')
