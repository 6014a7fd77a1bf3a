test_sources += files('test_surrogate_accuracy.c', 'test_surrogate_handle.c',
  'test_surrogate_parts.c', 'test_surrogate_study.c')
test_sources += files('test_equation.c')
