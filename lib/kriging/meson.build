sources += files('experts.c', 'kriging.c', 'planes.c', 'posterior.c', 'targets.c')
