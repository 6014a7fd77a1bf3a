sources += files('at2.c', 'block.c', 'hazard_file.c', 'lines.c', 'record_file.c', 'table.c')
