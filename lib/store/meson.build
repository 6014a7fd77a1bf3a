lib_deps += dependency('sqlite3')
sources += files('store.c', 'tables.c')
