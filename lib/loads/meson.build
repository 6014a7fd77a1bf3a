# FFTW's planner lock is in its threads library, which has no pkg-config file.
lib_deps += [cc.find_library('fftw3_threads'), dependency('fftw3', version: '>=3.3.6')]

sources += files(
  'fft.c',
  'fingerprint.c',
  'process.c',
  'spectral_pod.c',
  'welch.c',
  'spectral_load.c',
  'modal_filter.c',
  'modal.c',
  'modal_variable.c',
  'ground_motion.c',
  'interpolation.c',
  'record.c',
  'record_join.c',
  'record_resample.c',
  'record_spectrum.c',
  'record_suite.c',
  'spectra.c',
  'translation.c',
  'wind_speed.c',
)
