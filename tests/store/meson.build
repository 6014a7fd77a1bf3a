test_sources += files('test_file_refusals.c', 'test_reuse.c', 'test_record.c', 'test_crashes.c',
  'test_changed_problem.c', 'test_sharing.c')
