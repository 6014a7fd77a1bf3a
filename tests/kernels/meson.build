test_sources += files('test_gru_kernels.c')
test_sources += files('test_philox.c')
test_sources += files('test_difference.c', 'test_gram.c', 'test_histories.c')
