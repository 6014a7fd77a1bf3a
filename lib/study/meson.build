sources += files('parts/announce.c', 'parts/designs.c', 'parts/history.c', 'parts/identity.c',
  'parts/options.c', 'parts/phase_one.c', 'parts/runs.c', 'parts/signature.c', 'parts/stage.c',
  'parts/sorting.c', 'planners/choice.c', 'planners/dropping.c', 'planners/guided.c',
  'planners/groups.c', 'planners/scouting.c', 'planners/screening.c',
  'planners/parts.c', 'planners/pool.c', 'planners/published.c',
  'planners/schedule.c', 'planners/spanning.c', 'planners/training.c',
  'machine/conclude.c', 'machine/file.c', 'machine/study.c', 'machine/tell.c',
  'drivers/drive.c', 'drivers/settings.c', 'drivers/workers.c')
sources += files('parts/outline.c', 'parts/responses.c', 'machine/extend.c', 'machine/read.c',
  'drivers/earlier.c')
sources += files('machine/assemble.c')
