/* A difference equation in coordinates q, driven by inputs x:

       q[t + 1] = 2 q[t] - q[t - 1] + the sum over its terms of weights times a signal at step t

   Signals are numbered. The first are 1, q[t] and x[t + 1]; each later one is a node, which reads
   earlier signals. MF_ABREAST runs go through together, and are the fastest index of every array.
 */
#ifndef MF_KERNELS_DIFFERENCE_H
#define MF_KERNELS_DIFFERENCE_H

#include <stddef.h>
#include <stdint.h>

#include "core/cpu.h"
#include "kernels/abreast.h"

enum { MF_MAX_COORDINATES = 16 };

/* A node reads the signals a and b. From MF_SCALED on it has a reach r, and after that, but for
   MF_PINCHING, it reads a as it will be `lead` steps on. Saved surrogates depend on these values.
 */
typedef enum mf_operation {
    MF_SENSOR,     /* row a of the sensors, times q */
    MF_LAG,        /* a, one step ago */
    MF_RATE,       /* a less that */
    MF_PRODUCT,    /* a b */
    MF_DRAG,       /* a |b| */
    MF_PEAK,       /* the largest |a| so far */
    MF_SUM,        /* a + shape b */
    MF_RELAXING,   /* the sum of a so far, which leaks at the rate `reach` */
    MF_RESONATOR,  /* an oscillator driven by a, of frequency `reach` and damping ratio `shape` */
    MF_SCALED,     /* a r */
    MF_GAP,        /* how far a is beyond plus or minus r */
    MF_CONTACT,    /* how far shape a is beyond r */
    MF_FRICTION,   /* a / (|a| + r) */
    MF_SPRING,     /* it follows a, and yields at r: sharply for a shape of 0, smoothly for 1 */
    MF_PINCHING,   /* it yields at r, and reloads towards its furthest point */
    MF_RECENTRING, /* a flag-shaped loop: it yields at r, and on its way back at (1 - shape) r */
    MF_SLACKENING, /* a gap, at first shape r, that each side widens by yielding at r */
    MF_CRACKING,   /* b, or with none a, weakened once a has passed r; a shape of 1 is brittle */
    MF_SLIPPING,   /* a smooth spring that work makes slack within about shape r of no force */
    MF_OPERATIONS
} mf_operation;

/* A spring's strength and stiffness fall as 1 / (1 + weakening or softening times its work), and a
   pinching one's likewise with how far it has been. A
   reach is multiplied by exp(the sum of each gain times its parameter). */
enum { MF_REACH_OF, MF_LEAD, MF_SHAPE, MF_WEAKENING, MF_SOFTENING, MF_FIRST_GAIN };
enum { MF_GAINS = 4, MF_NODE_CONSTANTS = MF_FIRST_GAIN + MF_GAINS };

typedef struct mf_node {
    uint32_t operation, a, b;
    uint32_t parameters[MF_GAINS]; /* signals; 0 for none */
    float constants[MF_NODE_CONSTANTS];
} mf_node;

enum { MF_NODE_MEMORY = 6 };

typedef struct mf_difference_job {
    size_t coordinates, inputs, node_count, term_count;
    const mf_node *nodes;
    const float *sensors;  /* [][coordinates] */
    const uint32_t *terms; /* signals */
    const float *weights;  /* [term_count][MF_MAX_COORDINATES] */
    const float *bounds;   /* [coordinates]; no simulated coordinate goes beyond plus or minus it */
    float *signals;        /* [1 + coordinates + inputs + node_count][MF_ABREAST] */
    float *memory;         /* [node_count][MF_NODE_MEMORY][MF_ABREAST] */
    uint32_t *schedule;    /* [1 + 2 node_count], room for the order of the nodes */
} mf_difference_job;

typedef struct mf_difference_kernels {
    /* Makes the signals of one step from q[t] and x[t + 1]. Step 0 starts afresh, and each
       later one needs the signals that the last one left. */
    void (*evaluate)(const mf_difference_job *job, size_t step, const float *q, const float *x);
    /* Fills q, [steps][coordinates], from its first two steps and x, [steps][inputs]. */
    void (*simulate)(const mf_difference_job *job, size_t steps, const float *x, float *q);
} mf_difference_kernels;

MF_DECLARE_KERNELS(mf_difference_kernels, mf_difference);

#endif
