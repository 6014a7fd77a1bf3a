test_sources += files('test_curves.c', 'test_hazard_answers.c')
