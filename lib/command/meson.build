# A wheel's command holds its own copy of the library, as it is installed apart from the package.
executable('mfss', 'main.c', 'status.c',
  dependencies: [get_option('python') ? internal_dep : mfss_dep, libm],
  install: true, install_rpath: '$ORIGIN/..' / get_option('libdir'),
  install_tag: get_option('python') ? 'python-runtime' : 'runtime')
