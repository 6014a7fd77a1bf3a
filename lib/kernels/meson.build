isa_sources += files('philox.c')
