public_include = include_directories('..')
public_headers = files(
  'mfss.h',

  'common.h',

  'sample.h',
  'problem.h',

  'spectral_load.h',
  'modal.h',
  'spectra.h',
  'ground_motion.h',
  'record.h',
  'hazard.h',

  'stratifier.h',

  'pod.h',
  'wavelet.h',

  'gru.h',
  'surrogate.h',

  'result.h',
  'risk.h',
  'means.h',
  'designs.h',
  'estimator.h',
)
install_headers(public_headers, subdir: 'mfss')
