#include "core/normal.h"

#include <math.h>

double mf_normal_cdf(double x) {
    return 0.5 * erfc(-x * M_SQRT1_2);
}

static const mf_rational TAIL = {
    {7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177,
     1.27045825245236838258, 3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959,
     1.42343711074968357734},
    {1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966,
     0.14810397642748007459, 0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187,
     1}};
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
    return copysign(radius <= 5 ? mf_rational_at(TAIL, radius - 1.6)
                                : mf_rational_at(FAR_TAIL, radius - 5),
                    offset);
}
