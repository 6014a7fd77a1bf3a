lib_deps += dependency('sqlite3', version: '>=3.31')
sources += files('claim.c', 'identity.c', 'open.c', 'records.c', 'runs.c', 'snapshot.c', 'store.c',
  'version1.c')
