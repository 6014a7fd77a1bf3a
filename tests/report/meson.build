test_sources += files('test_report_files.c', 'test_report_text.c')
