test_sources += files('test_gru_network.c', 'test_gru_training.c', 'test_gru_handle.c')
