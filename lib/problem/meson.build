sources += files('inputs.c', 'limits.c', 'problem.c', 'sample.c', 'transform.c', 'variable.c')
