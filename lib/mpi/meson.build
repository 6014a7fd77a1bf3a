# A library of its own, so that libmfss needs no MPI. Debian's `mpi-c` module is whichever of Open MPI
# and MPICH is the default; elsewhere meson asks the compiler wrapper.
mpi = dependency('mpi-c', required: get_option('mpi').disabled() ? get_option('mpi') : false)
if not mpi.found()
  mpi = dependency('mpi', language: 'c', required: get_option('mpi'))
endif
if not mpi.found()
  subdir_done()
endif
mpi = mpi.as_system()

mfss_mpi_lib = library('mfss-mpi', 'messages.c', 'mpi.c', 'phase_one.c', 'runs.c', 'serve.c',
  dependencies: [mfss_dep, mpi], gnu_symbol_visibility: 'hidden',
  version: meson.project_version(), soversion: '1',
  link_args: '-Wl,--version-script=' + version_script, link_depends: version_script, install: true)
mfss_mpi_dep = declare_dependency(link_with: mfss_mpi_lib, dependencies: [mfss_dep, mpi])
meson.override_dependency('mfss-mpi', mfss_mpi_dep)

install_headers('../../include/mfss/mpi.h', subdir: 'mfss')
configure_file(input: '../../pkgconfig/mfss-mpi.pc.in', output: 'mfss-mpi.pc',
  configuration: pkgconfig_values + {'mpi': mpi.name() == 'mpi-c' ? 'mpi-c' : ''},
  install_dir: get_option('libdir') / 'pkgconfig')

# For tests and examples: on this machine alone, as any user and on any number of cores.
mpirun = find_program('mpirun', required: false)
mpirun_env = {'OMPI_ALLOW_RUN_AS_ROOT': '1', 'OMPI_ALLOW_RUN_AS_ROOT_CONFIRM': '1',
              'OMPI_MCA_rmaps_base_oversubscribe': '1', 'OMPI_MCA_hwloc_base_binding_policy': 'none',
              'OMPI_MCA_pml': 'ob1', 'OMPI_MCA_btl': 'self,vader', 'OMPI_MCA_oob_tcp_if_include': 'lo',
              'OMPI_MCA_btl_vader_single_copy_mechanism': 'none',
              'ASAN_OPTIONS': 'detect_leaks=0'} # Open MPI keeps memory past MPI_Finalize
