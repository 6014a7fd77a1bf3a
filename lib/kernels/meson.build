isa_sources += files('philox.c', 'harmonics.c', 'lane_fft.c', 'modal_peak.c')
sources += files('lane_fft_plan.c')
isa_sources += files('gru.c')
isa_sources += files('filter_bank.c')
