wind_model = static_library('wind', 'wind.c', dependencies: example_deps)
wind_dep = declare_dependency(link_with: wind_model, include_directories: '.',
  dependencies: example_deps)
