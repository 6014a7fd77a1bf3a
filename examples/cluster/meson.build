# tests/cluster runs each of these.
oscillator = static_library('oscillator', 'oscillator.c', dependencies: example_deps)
cluster_examples = {}
foreach name : ['study_file', 'workers', 'solver', 'external', 'ask_and_tell']
  cluster_examples += {name: executable(name, name + '.c', link_with: oscillator,
    dependencies: example_deps)}
endforeach
if mpi.found()
  with_mpi = executable('with_mpi', 'with_mpi.c', link_with: oscillator, dependencies: mfss_mpi_dep)
endif
