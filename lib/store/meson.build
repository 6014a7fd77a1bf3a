lib_deps += dependency('sqlite3')
sources += files('identity.c', 'records.c', 'runs.c', 'store.c', 'version1.c')
