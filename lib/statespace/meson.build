sources += files('batches.c', 'descent.c', 'moves.c', 'readouts.c', 'regression.c', 'scales.c',
  'search.c', 'system.c', 'tracks.c')
isa_sources += files('../kernels/system.c')
