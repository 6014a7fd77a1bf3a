sources += files('answers.c', 'curves.c', 'models.c', 'record.c', 'result.c', 'warnings.c')
