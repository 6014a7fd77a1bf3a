tower_model = static_library('tower_model', 'tower.c', 'building.c', 'solver.c',
  dependencies: wind_dep)
tower_dep = declare_dependency(link_with: tower_model, include_directories: '.', dependencies: wind_dep)

executable('tower', 'main.c', dependencies: [tower_dep, command_dep])
