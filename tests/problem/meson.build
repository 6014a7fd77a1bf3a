test_sources += files('test_inputs.c', 'test_limits.c')
