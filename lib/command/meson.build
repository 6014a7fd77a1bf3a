# In a wheel, the package's own `mfss` command hands it the verbs that read a study file. It then
# lies in the package, and holds its own copy of the library.
if get_option('python')
  executable('mfss', 'main.c', 'status.c', dependencies: [internal_dep, libm], install: true,
    install_dir: import('python').find_installation(pure: false).get_install_dir() / 'mfss',
    install_tag: 'python-runtime')
else
  executable('mfss', 'main.c', 'status.c', dependencies: [mfss_dep, libm], install: true,
    install_rpath: '$ORIGIN/..' / get_option('libdir'), install_tag: 'runtime')
endif
