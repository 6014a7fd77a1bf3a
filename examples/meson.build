example_deps = [mfss_dep, libm, threads]

# The building cases; each folder also declares its model as a dependency, for the benchmarks.
subdir('wind')
subdir('command')
subdir('tower')
subdir('frame37')

subdir('lessons')
subdir('cluster')
