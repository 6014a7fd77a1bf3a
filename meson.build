project('mfss', 'c',
  version: '1.1.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2', 'default_library=both'])

cc = meson.get_compiler('c')
least_versions = {'gcc': '11', 'clang': '14'}
if cc.version().version_compare('<' + least_versions.get(cc.get_id(), '0'))
  error('libmfss needs GCC 11 or Clang 14, or a later one; this is @0@ @1@'.format(cc.get_id(),
    cc.version()))
endif
add_project_arguments('-D_GNU_SOURCE', '-Wshadow', '-Wvla', '-fno-math-errno', language: 'c')

subdir('include/mfss')
subdir('lib')
subdir('lib/bindings')
if not meson.is_subproject()
  subdir('tests/support')
  if get_option('examples')
    subdir('examples')
    subdir('bench')
  endif
  cmocka = dependency('cmocka', required: get_option('tests'))
  if cmocka.found()
    subdir('tests')
  endif
endif
