sources += files('kriging.c', 'posterior.c', 'targets.c')
