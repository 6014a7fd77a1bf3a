# Every lesson is also a test: it returns non-zero if a call fails.
foreach lesson : [
  '01_estimator',
  '02_stratifier',
  '03_pod',
  '04_wavelet',
  '05_gru',
  '06_surrogate',
  '07_spectral_load',
  '08_modal',
  '09_problem',
  '10_result',
]
  test('lesson ' + lesson, executable(lesson, lesson + '.c', dependencies: example_deps),
    suite: 'lessons', timeout: 300)
endforeach
