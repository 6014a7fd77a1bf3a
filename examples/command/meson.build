command_dep = declare_dependency(
  link_with: static_library('command', 'options.c', 'study.c', dependencies: example_deps),
  include_directories: '.', dependencies: example_deps)
