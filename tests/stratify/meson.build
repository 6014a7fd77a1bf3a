test_sources += files('test_stratifier.c')
test_sources += files('test_pool.c')
