test_sources += files('test_curves.c')
