test_sources += files('test_new_family.c')
