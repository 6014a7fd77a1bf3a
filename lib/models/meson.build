sources += files('callback.c', 'fit.c', 'lineup.c', 'predict.c', 'set.c', 'storage.c',
  'surrogate.c', 'trainable.c', 'variable.c')
