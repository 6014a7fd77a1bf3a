executable('scaling', 'scaling.c', dependencies: example_deps)
