sources += files('parts/activity.c', 'parts/coarse.c', 'parts/designs.c', 'parts/history.c', 'parts/identity.c',
  'parts/options.c', 'parts/outline.c', 'parts/phase_one.c', 'parts/responses.c', 'parts/runs.c',
  'parts/settings.c', 'parts/signature.c')
sources += files('guided/coarse.c', 'guided/dropping.c', 'guided/explore.c', 'guided/grid.c', 'guided/groups.c', 'guided/populate.c',
  'guided/recipe.c', 'guided/schedule.c', 'guided/wave.c')
sources += files('published/neyman.c', 'published/spanning.c', 'published/state.c',
  'published/tallies.c', 'published/training.c')
sources += files('machine/assemble.c', 'machine/conclude.c', 'machine/extend.c', 'machine/file.c',
  'machine/guided.c', 'machine/read.c', 'machine/scheduler.c',
  'machine/coarse.c', 'machine/lessons.c', 'machine/study.c', 'machine/tell.c')
sources += files('drivers/drive.c', 'drivers/earlier.c', 'drivers/settings.c', 'drivers/workers.c')
