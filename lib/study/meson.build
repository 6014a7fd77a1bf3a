sources += files('begin.c', 'conclude.c', 'drive.c', 'identity.c', 'options.c', 'persist.c',
  'phase_one.c', 'plan_guided.c', 'plan_published.c', 'plan_training.c', 'pool.c', 'predict.c',
  'restore.c', 'runs.c', 'schedule.c', 'tell.c', 'training.c', 'workers.c')
