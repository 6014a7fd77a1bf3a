sources += files('answers.c', 'curves.c', 'models.c', 'record.c', 'result.c', 'warnings.c')
sources += files('levels.c', 'rates.c', 'reweigh.c', 'sensitivity.c', 'stripe.c')
sources += files('kept.c')
sources += files('out.c')
