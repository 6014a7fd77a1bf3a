test_sources += files('test_drivers.c', 'test_failed_runs.c', 'test_kill.c')
