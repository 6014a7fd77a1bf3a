sources += files('answers.c', 'curves.c', 'models.c', 'record.c', 'result.c', 'warnings.c')
sources += files('rates.c', 'sensitivity.c')
sources += files('kept.c')
