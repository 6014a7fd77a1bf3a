# A compiled Fortran module suits one compiler only, so it is the source that is installed.
install_headers('fortran/mfss.f90', subdir: 'mfss')
if mpi.found()
  install_headers('fortran/mfss_mpi.f90', subdir: 'mfss')
endif

if get_option('python')
  subdir('python')
endif
