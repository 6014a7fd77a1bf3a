test_sources += files('test_gru_kernels.c')
