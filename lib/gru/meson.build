sources += files('network.c', 'layout.c', 'predict.c', 'tape.c', 'backward.c', 'batch.c',
  'train.c', 'gru.c')
