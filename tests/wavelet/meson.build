test_sources += files('test_wavelet.c')
