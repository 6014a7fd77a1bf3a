isa_sources += files('philox.c')
isa_sources += files('gru.c')
