sources += files('inputs.c', 'limits.c', 'problem.c', 'sample.c', 'severity.c',
  'transform.c', 'variable.c')
