if not (mpi.found() and mpirun.found())
  subdir_done()
endif
test_mpi = executable('test_mpi', 'test_mpi.c', include_directories: test_include,
  dependencies: [mfss_mpi_dep, libm])
foreach ranks : ['1', '3', '5']
  test('mpirun -n ' + ranks, mpirun, args: ['-n', ranks, test_mpi], env: mpirun_env + test_env,
    suite: 'mpi', timeout: 300)
endforeach
