/* A system as it is fitted: its size, its constants, and how the tracks are read from it. A change
   of 1 in any constant is a large one, and 0 is its likeliest value. */
#ifndef MF_STATESPACE_SYSTEM_H
#define MF_STATESPACE_SYSTEM_H

#include "statespace/regression.h"
#include "statespace/tracks.h"

/* A spring's constants; see kernels/system.h. From MF_SKEW on, a law is off at 0. */
typedef enum mf_spring_law {
    MF_LAW_STIFFNESS,
    MF_LAW_REACH,
    MF_LAW_HARDENING,
    MF_LAW_DAMPING,
    MF_LAW_SKEW,
    MF_LAW_COUPLING,
    MF_LAW_SMOOTHNESS,
    MF_LAW_WEAKENING,
    MF_LAW_SOFTENING,
    MF_LAW_CONTACT,
    MF_LAW_GAP,
    MF_LAW_GAP_SKEW,
    MF_LAW_SLACK,
    MF_LAW_CUBIC,
    MF_LAW_DRAG,
    MF_LAW_PUMPING,
    MF_LAWS
} mf_spring_law;

typedef struct mf_constants {
    float frequency, air_damping;                         /* logs; the first is of radians a step */
    float common[MF_LAWS], own[MF_MOST_SPRINGS][MF_LAWS]; /* a spring has the sum */
    float levers[MF_MOST_SPRINGS][MF_MOST_MASSES];
    float lightness[MF_MOST_MASSES];                         /* the log of one over the mass */
    float pushes[MF_MOST_MASSES + MF_MOST_SLOW][MF_PUSHING]; /* on the masses, then slow states */
    float fastest[MF_MOST_SLOW];                             /* logs */
    float senses[MF_MOST_UNITS][MF_SENSED];
    float starts[MF_STATES][MF_GIVEN];
    float gains[MF_GAIN_KINDS][MF_MOST_PARAMETERS];
} mf_constants;

enum { MF_CONSTANTS = sizeof(mf_constants) / sizeof(float), MF_MOST_FREE = 256 };

/* Every field takes four bytes, and it is stored as it lies. */
typedef struct mf_system {
    mf_system_size size;
    uint32_t storeys; /* its first masses and springs are a chain of so many, for each way */
    union {
        mf_constants named;
        float all[MF_CONSTANTS];
    } constants;
    uint32_t free_count, free[MF_MOST_FREE]; /* the constants that are fitted */
    mf_readout readouts[MF_MOST_READOUTS];   /* by history */
    mf_regressors peaks[MF_MOST_TRACKS];     /* by track, on the kernel's peaks */
} mf_system;

/* The unit in which a system gives the root of a track's peak. */
float mf_mean_root(mf_lessons lessons, size_t track);

/* Lets one of its constants be fitted, if there is room. */
void mf_free_constant(mf_system *system, const float *constant);
/* The signals from `first` to before `end` that it has. Returns their count. */
uint32_t mf_list_signals(mf_system_size size, uint32_t first, uint32_t end, uint32_t *signals);
/* The peaks that it gives, without the read-outs' extremes. */
uint32_t mf_list_peaks(mf_system_size size, uint32_t peaks[MF_PEAKS]);

void mf_system_job_of(const mf_system *system, mf_system_job *job);
void mf_system_simulate(const mf_system_job *job, const mf_system_pass *pass);
/* The fewest that keep its stiffest vibration stable and fairly true. */
uint32_t mf_substeps_needed(const mf_system *system);
/* The microseconds that a step of MF_SYSTEM_RUNS runs takes, roughly. */
double mf_step_cost(const mf_system_job *job);
/* The same for finding its read-outs once. */
double mf_reading_cost(const mf_system_job *job);

void mf_system_encode(const mf_system *system, mf_writer *writer);
void mf_system_decode(const mf_tracks *tracks, mf_reader *reader, mf_system *system);

#endif
