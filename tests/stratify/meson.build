test_sources += files('test_stratifier.c')
