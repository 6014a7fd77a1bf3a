tower_dep = declare_dependency(
  link_with: static_library('tower_model', 'tower.c', 'building.c', 'solver.c',
    dependencies: wind_dep),
  include_directories: '.', dependencies: wind_dep)

executable('tower', 'main.c', dependencies: [tower_dep, command_dep])
