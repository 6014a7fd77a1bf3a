sources += files('algebra.c', 'basis.c', 'compact.c', 'fit.c', 'offsets.c', 'optimizer.c',
  'oscillators.c', 'oscillators_start.c', 'oscillators_train.c', 'predict.c', 'record.c',
  'reduction.c', 'remainder.c', 'scores.c', 'settings.c', 'simulation.c', 'stimuli.c', 'storage.c',
  'surrogate.c', 'time_grid.c')
sources += files('equation/candidates.c', 'equation/constants.c', 'equation/graph.c',
  'equation/moments.c', 'equation/polish.c',
  'equation/refine.c', 'equation/regression.c', 'equation/search.c', 'equation/sensors.c',
  'equation/simulate.c')
