test_sources += files(
  'test_fftw_host.c',
  'test_modal.c',
  'test_modal_variable.c',
  'test_spectral_load.c',
  'test_welch.c',
)

if get_option('examples')
  test('test_tower_model', executable('test_tower_model', 'test_tower_model.c', '../support/check.c',
      include_directories: '..', link_args: '-Wl,--wrap=posix_memalign',
      dependencies: [tower_dep, cmocka]),
    suite: 'unit', timeout: 600)
endif
