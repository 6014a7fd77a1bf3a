/* A system with hidden states: masses joined by springs that yield, and a loop of slow states and
   soft units that stands for anything else. All its quantities are numbered signals, and a row is a
   weighted sum of some. In each substep, of length h:

     deformation = a row of the positions, and force = the spring's law, for each spring
     unit = softened max(0, a row of the given signals and the states)
     acceleration = a row of the forces
     velocity += h (acceleration + a row of the pushing signals), then position += h velocity
     slow state += h (a row of the pushing signals, softly held within its fastest rate)

   MF_SYSTEM_RUNS runs go through together, and are the fastest index of every array. */
#ifndef MF_KERNELS_SYSTEM_H
#define MF_KERNELS_SYSTEM_H

#include <stddef.h>
#include <stdint.h>

#include "core/cpu.h"

enum { MF_SYSTEM_RUNS = 16 };
enum { MF_MOST_LOADS = 3, MF_MOST_PARAMETERS = 6, MF_MOST_READOUTS = 8 };
enum { MF_MOST_MASSES = 12, MF_MOST_SPRINGS = 16, MF_MOST_SLOW = 4, MF_MOST_UNITS = 16 };

/* Where each kind of signal starts. Stored studies depend on these and on the peaks' places. */
enum {
    MF_ONE = 0,
    MF_LOADS = 1,
    MF_PARAMETERS = MF_LOADS + MF_MOST_LOADS,
    MF_SLOW = MF_PARAMETERS + MF_MOST_PARAMETERS,
    MF_VELOCITIES = MF_SLOW + MF_MOST_SLOW,
    MF_POSITIONS = MF_VELOCITIES + MF_MOST_MASSES,
    MF_UNITS = MF_POSITIONS + MF_MOST_MASSES,
    MF_FORCES = MF_UNITS + MF_MOST_UNITS,
    MF_ACCELERATIONS = MF_FORCES + MF_MOST_SPRINGS,
    MF_DEFORMATIONS = MF_ACCELERATIONS + MF_MOST_MASSES,
    MF_SIGNALS = MF_DEFORMATIONS + MF_MOST_SPRINGS
};
/* So many of the first signals are given, are sensed by units, and push the states. */
enum { MF_GIVEN = MF_SLOW, MF_SENSED = MF_UNITS, MF_PUSHING = MF_FORCES };
enum { MF_STATES = MF_UNITS - MF_SLOW };

/* What a run leaves. The first two blocks are by signal, and the next four by spring. */
enum {
    MF_LARGEST = 0,                            /* its largest size; a parameter as it is */
    MF_LARGEST_PAIR = MF_LARGEST + MF_SIGNALS, /* that of it and the next, as a vector */
    MF_FORWARD = MF_LARGEST_PAIR + MF_SIGNALS, /* the largest deformation each way */
    MF_BACKWARD = MF_FORWARD + MF_MOST_SPRINGS,
    MF_RESIDUAL = MF_BACKWARD + MF_MOST_SPRINGS, /* the last one's size */
    MF_WORK = MF_RESIDUAL + MF_MOST_SPRINGS,
    MF_WORST_DEFORMATION = MF_WORK + MF_MOST_SPRINGS, /* of any spring or mass */
    MF_WORST_ACCELERATION,
    MF_EXTREMES, /* each read-out's least, most and last value */
    MF_PEAKS = MF_EXTREMES + 3 * MF_MOST_READOUTS
};

typedef float mf_lanes[MF_SYSTEM_RUNS];

enum { MF_MOST_TERMS = MF_ACCELERATIONS };

typedef struct mf_row {
    uint32_t count;
    uint32_t signals[MF_MOST_TERMS];
    float weights[MF_MOST_TERMS];
} mf_row;

/* Stored studies depend on these values. */
typedef enum mf_reading {
    MF_READ_SUM,
    MF_READ_SIZE,       /* of the vector whose parts are the sums of each half of the row */
    MF_READ_WORST,      /* the largest weight times the size of its signal */
    MF_READ_WORST_PAIR, /* the same for each signal and the next, as a vector */
    MF_READINGS
} mf_reading;

typedef struct mf_readout {
    uint32_t reading;
    mf_row row;
} mf_readout;

/* With a deformation d, its rate v, and a part z of d that stops growing at the reaches:

     force = plastic z + (elastic + cubic d^2 + pumping load) d + (damping + drag |v|) v
             + contact (d beyond the gaps) + slack (d beyond the play that yielding has left) */
typedef struct mf_spring {
    mf_row deformation;
    float plastic, elastic, damping, reaches[2]; /* backward and forward */
    float coupling;                              /* 1 if it yields in a circle with its pair */
    float smoothness;                            /* 1 for Bouc and Wen's loop */
    float weakening, softening; /* strength and stiffness fall as 1 / (1 + this times the work) */
    float contact, gaps[2], slack, cubic, drag, pumping;
} mf_spring;

/* In each run these are multiplied by exp(a row of the parameters). */
enum { MF_STIFFNESS_GAIN, MF_STRENGTH_GAIN, MF_DAMPING_GAIN, MF_LOAD_GAIN, MF_GAIN_KINDS };

/* With two `ways`, springs and masses come in pairs, one for each direction. */
typedef struct mf_system_size {
    uint32_t loads, parameters, ways, masses, springs, slow, units, substeps, readouts;
} mf_system_size;

typedef struct mf_system_job {
    mf_system_size size;
    float substep, fastest[MF_MOST_SLOW];
    mf_spring springs[MF_MOST_SPRINGS];
    mf_row accelerations[MF_MOST_MASSES], pushes[MF_MOST_MASSES + MF_MOST_SLOW];
    mf_row units[MF_MOST_UNITS], starts[MF_STATES], gains[MF_GAIN_KINDS];
    const mf_readout *readouts;
} mf_system_job;

/* `outputs` and `signals` may be NULL, and have a row for the last of every `stride` steps. The
   read-outs' extremes are found only if the stride is 0. */
typedef struct mf_system_pass {
    size_t steps, stride;
    const float *loads, *parameters; /* [steps][loads][runs] and [parameters][runs] */
    mf_lanes *peaks;                 /* [MF_PEAKS] */
    mf_lanes *outputs;               /* [rows][readouts] */
    mf_lanes *signals;               /* [rows][MF_SIGNALS] */
} mf_system_pass;

typedef struct mf_system_kernels {
    void (*simulate)(const mf_system_job *job, const mf_system_pass *pass);
    /* A read-out's derivatives by its weights, [terms][rows]. It is their weighted sum too. */
    void (*differentiate)(const mf_readout *readout, size_t rows, const float *signals,
                          mf_lanes *slopes);
} mf_system_kernels;

MF_DECLARE_KERNELS(mf_system_kernels, mf_system_kernel);

#endif
