/* From a system's constants to the kernel's job. */
#include "statespace/system.h"

#include "gru/float_mode.h"
#include "statespace/tuning.h"

void mf_free_constant(mf_system *system, const float *constant) {
    uint32_t index = (uint32_t)(((const char *)constant - (const char *)&system->constants) / 4);
    for (size_t n = 0; n < system->free_count; n++) {
        if (system->free[n] == index) {
            return;
        }
    }
    if (system->free_count < MF_MOST_FREE) {
        system->free[system->free_count++] = index;
    }
}

uint32_t mf_list_signals(mf_system_size size, uint32_t first, uint32_t end, uint32_t *signals) {
    const uint32_t blocks[][2] = {{MF_ONE, 1},
                                  {MF_LOADS, size.loads},
                                  {MF_PARAMETERS, size.parameters},
                                  {MF_SLOW, size.slow},
                                  {MF_VELOCITIES, size.masses},
                                  {MF_POSITIONS, size.masses},
                                  {MF_UNITS, size.units},
                                  {MF_FORCES, size.springs},
                                  {MF_ACCELERATIONS, size.masses},
                                  {MF_DEFORMATIONS, size.springs}};
    uint32_t count = 0;
    for (size_t b = 0; b < sizeof blocks / sizeof *blocks; b++) {
        for (uint32_t n = 0; blocks[b][0] >= first && blocks[b][0] < end && n < blocks[b][1]; n++) {
            signals[count++] = blocks[b][0] + n;
        }
    }
    return count;
}

uint32_t mf_list_peaks(mf_system_size size, uint32_t peaks[MF_PEAKS]) {
    uint32_t count = mf_list_signals(size, MF_POSITIONS, MF_UNITS, peaks);
    count += mf_list_signals(size, MF_FORCES, MF_SIGNALS, peaks + count);
    for (uint32_t n = 0, singles = count; size.ways == 2 && n < singles; n++) {
        if (n + 1 < singles && peaks[n] % 2 == 0 && peaks[n + 1] == peaks[n] + 1) {
            peaks[count++] = MF_LARGEST_PAIR + peaks[n];
        }
    }
    count += mf_list_signals(size, MF_LOADS, MF_SLOW, peaks + count);
    for (uint32_t block = MF_FORWARD; block <= MF_WORK; block += MF_MOST_SPRINGS) {
        for (uint32_t e = 0; e < size.springs; e++) {
            peaks[count++] = block + e;
        }
    }
    peaks[count++] = MF_WORST_DEFORMATION;
    peaks[count++] = MF_WORST_ACCELERATION;
    return count;
}

static void add_term(mf_row *row, size_t signal, float weight) {
    if (weight != 0) {
        row->signals[row->count] = (uint32_t)signal;
        row->weights[row->count++] = weight;
    }
}

static void make_row(size_t first_signal, const float *weights, size_t count, mf_row *row) {
    row->count = 0;
    for (size_t n = 0; n < count; n++) {
        add_term(row, first_signal + n, weights[n]);
    }
}

/* With all constants 0, a chain of any height has a first frequency of 1 and yields at a sway of 1,
   with 5% of critical damping. */
static void make_spring(const mf_system *system, size_t e, mf_spring *spring) {
    const mf_constants *constants = &system->constants.named;
    float law[MF_LAWS], storeys = (float)system->storeys;
    for (size_t n = 0; n < MF_LAWS; n++) {
        law[n] = constants->common[n] + constants->own[e][n];
    }
    float stiffness = expf(law[MF_LAW_STIFFNESS]) / powf(2 * sinf(M_PI / (4 * storeys + 2)), 2);
    float hardening = fminf(0.05F * sinhf(law[MF_LAW_HARDENING]), 1);
    make_row(MF_POSITIONS, constants->levers[e], system->size.masses, &spring->deformation);
    spring->elastic = hardening * stiffness;
    spring->slack = law[MF_LAW_SLACK] * (stiffness - spring->elastic);
    spring->plastic = stiffness - spring->elastic - spring->slack;
    spring->damping = 0.1F * expf(law[MF_LAW_DAMPING]) * stiffness;
    for (int side = 0; side < 2; side++) {
        float sign = side ? 1 : -1;
        spring->reaches[side] = expf(law[MF_LAW_REACH] + sign * law[MF_LAW_SKEW]) / storeys;
        spring->gaps[side] = expf(law[MF_LAW_GAP] + sign * law[MF_LAW_GAP_SKEW]) / storeys;
    }
    spring->coupling = fabsf(law[MF_LAW_COUPLING]);
    spring->smoothness = law[MF_LAW_SMOOTHNESS];
    spring->weakening = law[MF_LAW_WEAKENING] * law[MF_LAW_WEAKENING] * storeys;
    spring->softening = law[MF_LAW_SOFTENING] * law[MF_LAW_SOFTENING] * storeys;
    spring->contact = 0.3F * sinhf(law[MF_LAW_CONTACT]) * stiffness;
    spring->cubic = 0.05F * sinhf(law[MF_LAW_CUBIC]) * stiffness * storeys * storeys;
    spring->drag = 0.1F * sinhf(law[MF_LAW_DRAG]) * stiffness * storeys;
    spring->pumping = 0.5F * law[MF_LAW_PUMPING] * stiffness;
}

static void make_mass(const mf_system *system, size_t j, mf_system_job *job) {
    const mf_constants *constants = &system->constants.named;
    float lightness = expf(constants->lightness[j]), pushes[MF_PUSHING];
    job->accelerations[j].count = 0;
    for (size_t e = 0; e < system->size.springs; e++) {
        add_term(&job->accelerations[j], MF_FORCES + e, -lightness * constants->levers[e][j]);
    }
    for (size_t s = 0; s < MF_PUSHING; s++) {
        pushes[s] = constants->pushes[j][s];
    }
    pushes[MF_VELOCITIES + j] -= 0.03F * expf(constants->air_damping);
    make_row(0, pushes, MF_PUSHING, &job->pushes[j]);
}

void mf_system_job_of(const mf_system *system, mf_system_job *job) {
    const mf_constants *constants = &system->constants.named;
    mf_system_size size = job->size = system->size;
    job->substep = expf(constants->frequency) / (float)size.substeps;
    job->readouts = system->readouts;
    for (size_t e = 0; e < size.springs; e++) {
        make_spring(system, e, &job->springs[e]);
    }
    for (size_t j = 0; j < size.masses; j++) {
        make_mass(system, j, job);
    }
    for (size_t j = MF_MOST_MASSES; j < MF_MOST_MASSES + size.slow; j++) {
        make_row(0, constants->pushes[j], MF_PUSHING, &job->pushes[j]);
        job->fastest[j - MF_MOST_MASSES] = 0.3F * expf(constants->fastest[j - MF_MOST_MASSES]);
    }
    for (size_t u = 0; u < size.units; u++) {
        make_row(0, constants->senses[u], MF_SENSED, &job->units[u]);
    }
    for (size_t s = 0; s < MF_STATES; s++) {
        make_row(0, constants->starts[s], MF_GIVEN, &job->starts[s]);
    }
    for (size_t kind = 0; kind < MF_GAIN_KINDS; kind++) {
        make_row(MF_PARAMETERS, constants->gains[kind], size.parameters, &job->gains[kind]);
    }
}

void mf_system_simulate(const mf_system_job *job, const mf_system_pass *pass) {
    mf_float_mode mode = mf_float_mode_flush();
    MF_ACTIVE_KERNELS(mf_system_kernel)->simulate(job, pass);
    mf_float_mode_restore(mode);
}

/* Gershgorin's circles bound the highest frequency, and the fastest decay. */
uint32_t mf_substeps_needed(const mf_system *system) {
    mf_system_job job;
    mf_system_job_of(system, &job);
    double fastest = 0;
    for (const mf_row *row = job.accelerations; row < job.accelerations + job.size.masses; row++) {
        double stiffness = 0, damping = 0;
        for (size_t k = 0; k < row->count; k++) {
            const mf_spring *spring = &job.springs[row->signals[k] - MF_FORCES];
            for (size_t n = 0; n < spring->deformation.count; n++) {
                double lever = fabsf(row->weights[k] * spring->deformation.weights[n]);
                stiffness += lever * (spring->plastic + spring->elastic + spring->slack +
                                      fmaxf(spring->contact, 0));
                damping += lever * spring->damping;
            }
        }
        fastest = fmax(fastest, damping + sqrt(damping * damping + stiffness));
    }
    double needed = ceil(fastest * job.substep * job.size.substeps / MF_LARGEST_ANGLE);
    return (uint32_t)fmin(fmax(needed, 1), MF_MOST_SUBSTEPS);
}

static size_t terms_in(const mf_row *rows, size_t count) {
    size_t terms = 0;
    for (size_t n = 0; n < count; n++) {
        terms += rows[n].count + 2;
    }
    return terms;
}

double mf_step_cost(const mf_system_job *job) {
    mf_system_size size = job->size;
    size_t terms = terms_in(job->accelerations, size.masses) + terms_in(job->pushes, size.masses) +
                   terms_in(job->pushes + MF_MOST_MASSES, size.slow) +
                   terms_in(job->units, size.units) + 20;
    for (const mf_spring *own = job->springs; own < job->springs + size.springs; own++) {
        terms += own->deformation.count + 14 + 8 * (own->coupling != 0) +
                 4 * (own->weakening != 0 || own->softening != 0);
    }
    return MF_MICROSECONDS_A_TERM * (double)(size.substeps * terms + 8 * size.springs);
}

double mf_reading_cost(const mf_system_job *job) {
    size_t terms = 0;
    for (size_t r = 0; r < job->size.readouts; r++) {
        terms += job->readouts[r].row.count + 10;
    }
    return MF_MICROSECONDS_A_TERM * (double)terms;
}

void mf_system_encode(const mf_system *system, mf_writer *writer) {
    mf_put(writer, system, sizeof *system / sizeof(float), sizeof(float));
}

static bool are_below(const uint32_t *values, size_t count, size_t most, size_t end) {
    bool all = count <= most;
    for (size_t n = 0; all && n < count; n++) {
        all = values[n] < end;
    }
    return all;
}

static bool has_sound_size(const mf_tracks *tracks, const mf_system *system) {
    mf_system_size size = system->size;
    return size.loads == tracks->loads && size.parameters == tracks->parameters &&
           size.readouts == tracks->histories && (size.ways == 1 || size.ways == 2) &&
           size.masses <= MF_MOST_MASSES && size.springs <= MF_MOST_SPRINGS &&
           size.springs % size.ways == 0 && size.slow <= MF_MOST_SLOW &&
           size.units <= MF_MOST_UNITS && size.substeps >= 1 && size.substeps <= MF_MOST_SUBSTEPS &&
           system->storeys >= 1 && system->storeys <= mf_min(size.masses, size.springs) / size.ways;
}

void mf_system_decode(const mf_tracks *tracks, mf_reader *reader, mf_system *system) {
    mf_get(reader, system, sizeof *system / sizeof(float), sizeof(float));
    bool is_sound = has_sound_size(tracks, system) &&
                    are_below(system->free, system->free_count, MF_MOST_FREE, MF_CONSTANTS);
    for (const mf_readout *own = system->readouts; own < system->readouts + tracks->histories;
         own++) {
        size_t end = MF_SIGNALS - (own->reading == MF_READ_WORST_PAIR);
        is_sound &= own->reading < MF_READINGS &&
                    are_below(own->row.signals, own->row.count, MF_MOST_TERMS, end);
    }
    for (size_t t = 0; t < tracks->count; t++) {
        is_sound &= mf_regressors_are_sound(&system->peaks[t], MF_EXTREMES);
    }
    mf_expect(reader, is_sound, "system");
}
