/* libmfss: rare-failure probabilities from few runs of an expensive model. Includes everything. */
#ifndef MFSS_MFSS_H
#define MFSS_MFSS_H

#include <mfss/common.h>

#include <mfss/problem.h>
#include <mfss/sample.h>

#include <mfss/ground_motion.h>
#include <mfss/hazard.h>
#include <mfss/modal.h>
#include <mfss/record.h>
#include <mfss/spectra.h>
#include <mfss/spectral_load.h>

#include <mfss/stratifier.h>

#include <mfss/pod.h>
#include <mfss/wavelet.h>

#include <mfss/gru.h>
#include <mfss/surrogate.h>

#include <mfss/designs.h>
#include <mfss/estimator.h>
#include <mfss/means.h>
#include <mfss/result.h>
#include <mfss/risk.h>

#endif
