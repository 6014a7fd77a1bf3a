sources += files('calibration.c', 'design.c', 'estimate.c', 'evidence.c', 'evidence_encoding.c',
  'forecast.c', 'forecast_version1.c', 'fragility.c', 'guided.c', 'histogram.c', 'ladder.c', 'map.c', 'missed.c',
  'ordinal.c', 'outlook.c', 'pairs.c', 'statistics.c', 'stratified.c', 'wave.c', 'weights.c')
sources += files('aims.c')
sources += files('by_design.c', 'estimand.c', 'means.c', 'standing.c')
