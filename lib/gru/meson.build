sources += files('network.c', 'layout.c', 'predict.c', 'tape.c', 'backward.c', 'batch.c',
  'train.c', 'training_settings.c', 'gru.c')
