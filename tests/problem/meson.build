test_sources += files('test_inputs.c', 'test_limits.c', 'test_own_shapes.c')
