executable('one_study', 'one_study.c', dependencies: example_deps)
