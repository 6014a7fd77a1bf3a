test_sources += files('test_pod.c')
