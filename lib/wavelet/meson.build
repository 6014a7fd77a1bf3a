sources += files('daubechies.c', 'transform.c', 'wavelet.c')
