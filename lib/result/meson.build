sources += files('answers.c', 'curves.c', 'notes.c', 'record.c', 'result.c')
