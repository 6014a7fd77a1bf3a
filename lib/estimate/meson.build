sources += files('allocation.c', 'calibration.c', 'design.c', 'estimate.c', 'evidence.c',
  'evidence_encoding.c', 'forecast.c', 'forecast_version1.c', 'guided.c', 'ladder.c', 'map.c',
  'ordinal.c', 'pairs.c', 'statistics.c', 'stratified.c')
sources += files('fragility.c', 'histogram.c', 'weights.c')
