sources += files('answers.c', 'curves.c', 'record.c', 'result.c')
