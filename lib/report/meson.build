sources += files('axis.c', 'charts.c', 'csv.c', 'escape.c', 'findings.c', 'diagnostics.c', 'json.c',
  'markup.c', 'page.c', 'phrases.c', 'plot.c', 'summary.c')
sources += files('risk.c', 'risk_summary.c')
sources += files('demands.c', 'problem.c', 'runs.c')
sources += files('designs.c', 'means.c')
