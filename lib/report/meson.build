sources += files('csv.c', 'digest.c', 'escape.c', 'json.c', 'page.c')
