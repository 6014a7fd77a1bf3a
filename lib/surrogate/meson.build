sources += files('algebra.c', 'basis.c', 'compact.c', 'fit.c', 'optimizer.c', 'oscillators.c',
  'oscillators_start.c', 'oscillators_train.c', 'predict.c', 'record.c', 'reduction.c',
  'remainder.c', 'settings.c', 'storage.c', 'surrogate.c', 'time_grid.c')
