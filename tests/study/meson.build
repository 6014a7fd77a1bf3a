test_sources += files('test_drivers.c', 'test_failed_runs.c', 'test_kill.c')
test_sources += files('test_guided.c', 'test_published.c', 'test_low_fidelity.c', 'test_settings.c')
test_sources += files('test_collapse.c', 'test_unkind_responses.c', 'test_surrogate_coverage.c')
test_sources += files('test_alone.c', 'test_many_workers.c')
