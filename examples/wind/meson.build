wind_dep = declare_dependency(
  link_with: static_library('wind', 'wind.c', dependencies: example_deps),
  include_directories: '.', dependencies: example_deps)
