sources += files('modes.c', 'pod.c')
