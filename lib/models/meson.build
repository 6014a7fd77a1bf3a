sources += files('callback.c', 'features.c', 'fit.c', 'kriging.c', 'learned.c', 'lineup.c',
  'predict.c', 'scalar_outputs.c', 'set.c', 'storage.c', 'stratification.c',
  'surrogate.c', 'trainable.c', 'variable.c')
sources += files('recurrent.c', 'standing.c', 'statespace.c', 'traced.c')
