lib_deps += dependency('sqlite3', version: '>=3.31')
sources += files('claim.c', 'disk.c', 'identity.c', 'journal.c', 'lease.c', 'open.c', 'records.c',
  'runs.c', 'snapshot.c', 'store.c', 'version1.c', 'version2.c',
  'vfs.c', 'vfs_reader.c', 'vfs_writer.c')
