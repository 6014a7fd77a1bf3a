sources += files('allocation.c', 'calibration.c', 'design.c', 'estimate.c', 'evidence.c',
  'evidence_encoding.c', 'guided.c', 'statistics.c', 'stratified.c')
