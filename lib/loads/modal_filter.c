/* By the matrix exponential, which unlike the closed forms holds for any damping and loses no
   digits on short steps. */
#include "loads/modal_filter.h"

#include <math.h>

enum { DISPLACEMENT, VELOCITY, LOAD, RISE, STATES };
enum { TAYLOR_TERMS = 14 };

typedef struct matrix {
    double at[STATES][STATES];
} matrix;

/* weight a + product_weight a b */
static matrix combine(const matrix *a, const matrix *b, double weight, double product_weight) {
    matrix result;
    for (int row = 0; row < STATES; row++) {
        for (int column = 0; column < STATES; column++) {
            double product = 0;
            for (int k = 0; k < STATES; k++) {
                product += a->at[row][k] * b->at[k][column];
            }
            result.at[row][column] = weight * a->at[row][column] + product_weight * product;
        }
    }
    return result;
}

mf_modal_filter mf_modal_filter_make(double angle, double damping, double fraction) {
    int doublings = 0;
    while (angle * fraction * (2 + 2 * damping) > 0.25) {
        fraction /= 2;
        doublings++;
    }
    double turn = angle * fraction;
    const matrix rates = {{[DISPLACEMENT] = {0, turn, 0, 0},
                           [VELOCITY] = {-turn, -2 * damping * turn, turn, 0},
                           [LOAD] = {0, 0, 0, fraction}}};
    matrix change = rates; /* becomes exp(rates) - 1, by Horner's rule */
    for (int order = TAYLOR_TERMS; order > 1; order--) {
        change = combine(&rates, &change, 1, 1.0 / order);
    }
    for (; doublings > 0; doublings--) {
        change = combine(&change, &change, 2, 1);
    }
    /* A static state stays as it is, so the load's weight is minus the displacement's. */
    const double *first = change.at[DISPLACEMENT], *second = change.at[VELOCITY];
    return (mf_modal_filter){{first[DISPLACEMENT], first[VELOCITY], first[RISE]},
                             {second[DISPLACEMENT], second[VELOCITY], second[RISE]}};
}
