executable('frame_runs', 'frame_runs.c', dependencies: frame_dep)
