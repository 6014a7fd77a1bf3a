sources += files('inputs.c', 'limits.c', 'problem.c', 'sample.c', 'severity.c',
  'transform.c', 'variable.c')
sources += files('branches.c', 'brief.c')
sources += files('bins.c', 'conditional.c', 'factors.c', 'hazard.c', 'labels.c')
sources += files('response.c', 'scalars.c', 'shapes.c', 'times.c')
sources += files('designs.c', 'fatigue.c', 'loss.c', 'means.c')
