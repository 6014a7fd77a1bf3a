sources += files('blas.c', 'bytes.c', 'cpu.c', 'error.c', 'file.c', 'memory.c', 'normal.c', 'notes.c',
  'order.c', 'parallel.c', 'random.c', 'text.c')
