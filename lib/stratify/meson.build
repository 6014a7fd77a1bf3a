sources += files('bounds.c', 'strata.c', 'strata_encoding.c', 'stratifier.c', 'subset.c')
