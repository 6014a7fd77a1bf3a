test_sources += files('test_core.c')
