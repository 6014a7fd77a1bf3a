test_sources += files('test_curves.c', 'test_estimands.c', 'test_hazard_answers.c')
