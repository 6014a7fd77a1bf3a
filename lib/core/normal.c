#include "core/normal.h"

#include <math.h>

double mf_normal_density(double x) {
    return exp(-x * x / 2) / sqrt(2 * M_PI);
}

double mf_normal_cdf(double x) {
    return 0.5 * erfc(-x * M_SQRT1_2);
}

static const mf_rational FAR_TAIL = {
    {2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386,
     0.026532189526576123093, 0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699,
     6.6579046435011037772},
    {2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5,
     7.868691311456132591e-4, 0.0148753612908506148525, 0.13692988092273580531,
     0.59983220655588793769, 1}};

double mf_normal_quantile(double probability) {
    double offset = probability - 0.5;
    if (fabs(offset) <= MF_NORMAL_CENTRE_REACH) {
        return mf_central_quantile(offset);
    }
    double radius = sqrt(-log(offset < 0 ? probability : 1 - probability));
    return copysign(radius <= MF_NORMAL_TAIL_REACH
                        ? mf_tail_quantile(radius)
                        : mf_rational_at(FAR_TAIL, radius - MF_NORMAL_TAIL_REACH),
                    offset);
}
