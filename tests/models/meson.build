test_sources += files('test_new_family.c')
test_sources += files('test_added_models.c')
test_sources += files('test_kriging.c')
test_sources += files('test_systems.c', 'test_hidden_states.c')
