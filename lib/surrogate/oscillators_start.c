/* First weights for the oscillators. Each in turn gets the frequency and damping that explain most
   of the response by least squares. The fit is to first differences, which keeps plastic drift out
   of it. The elements start at a spread of thresholds, and the outputs follow by regression. */
#include <math.h>
#include <string.h>

#include "core/random.h"
#include "surrogate/algebra.h"
#include "surrogate/oscillators.h"
#include "surrogate/tuning.h"

/* The search looks at part of the runs, and at their leading inputs and outputs. */
enum { SEARCH_ROWS = 8192, SEARCH_INPUTS = 4, SEARCH_OUTPUTS = 4, BLOCK_ROWS = 128 };
enum { FREQUENCIES = 32, REFINEMENTS = 5 };

typedef struct pole {
    double frequency, damping;
} pole;

typedef struct search {
    const mf_sequences *sequences;
    size_t runs, steps, outputs;
    size_t found;
    double energy, explained[1 + MF_MOST_OSCILLATORS]; /* of the differences, by so many found */
    pole poles[MF_MOST_OSCILLATORS];
    double *drives; /* [MF_MOST_OSCILLATORS][inputs] */
    double *states; /* [runs][steps][MF_MOST_STATES] of the oscillators found */
    double *block, *previous, *row, *candidate, *moments, *gram, *solution;
} search;

static void step(pole oscillator, double force, double *d, double *v) {
    *v += oscillator.frequency * (force - *d) - oscillator.damping * *v;
    *d += oscillator.frequency * *v;
}

/* Runs are taken evenly from all. */
static size_t run_at(const search *s, size_t i) {
    return i * s->sequences->count / s->runs;
}

/* Adds one run to the moments of the differences of [the candidate's d and v under each input, the
   inputs, the states found, the outputs]. */
static void add_moments(search *s, size_t i, pole candidate, size_t inputs, size_t width) {
    const mf_sequences *data = s->sequences;
    double *row = s->row;
    memset(row, 0, 2 * inputs * sizeof *row);
    size_t filled = 0;
    for (size_t t = 0; t < s->steps; t++) {
        const float *x = data->x[run_at(s, i)] + t * data->inputs;
        const float *y = data->whole[run_at(s, i)] + t * data->outputs;
        for (size_t k = 0; k < inputs; k++) {
            row[2 * inputs + k] = x[k];
        }
        memcpy(row + 3 * inputs, s->states + (i * s->steps + t) * MF_MOST_STATES,
               2 * s->found * sizeof *row);
        for (size_t o = 0; o < s->outputs; o++) {
            row[width - s->outputs + o] = y[o];
        }
        for (size_t k = 0; k < width; k++) {
            s->block[filled * width + k] = row[k] - s->previous[k];
            s->previous[k] = row[k];
        }
        filled += t > 0 && t < data->lengths[run_at(s, i)];
        if (filled == BLOCK_ROWS || (t + 1 == s->steps && filled)) {
            mf_add_cross_product(filled, width, width, s->block, s->block, 1, 1, s->moments);
            filled = 0;
        }
        for (size_t k = 0; k < inputs; k++) {
            step(candidate, x[k], row + k, row + inputs + k);
        }
    }
}

/* The energy that the regression explains. Its coefficients are left in `solution`. */
static double explained(search *s, pole candidate, size_t inputs) {
    size_t terms = 3 * inputs + 2 * s->found;
    size_t width = terms + s->outputs;
    memset(s->moments, 0, width * width * sizeof(double));
    for (size_t i = 0; i < s->runs; i++) {
        add_moments(s, i, candidate, inputs, width);
    }
    for (size_t k = 0; k < terms; k++) {
        memcpy(s->gram + k * terms, s->moments + k * width, terms * sizeof(double));
        memcpy(s->solution + k * s->outputs, s->moments + k * width + terms,
               s->outputs * sizeof(double));
    }
    mf_solve_ridge(terms, s->outputs, s->gram, MF_SEARCH_RIDGE, s->solution);
    double energy = s->energy = 0;
    for (size_t k = terms; k < width; k++) {
        s->energy += s->moments[k * width + k];
    }
    for (size_t k = 0; k < terms; k++) {
        for (size_t o = 0; o < s->outputs; o++) {
            energy += s->solution[k * s->outputs + o] * s->moments[k * width + terms + o];
        }
    }
    return energy;
}

static void consider(search *s, double frequency, double damping_ratio, pole *best, double *most) {
    pole candidate = {frequency, 2 * damping_ratio * frequency};
    mf_limit_oscillator(&candidate.frequency, &candidate.damping);
    double energy = explained(s, candidate, mf_min(s->sequences->loads, SEARCH_INPUTS));
    if (energy > *most) {
        *most = energy;
        *best = candidate;
    }
}

static pole find_pole(search *s) {
    double highest = MF_HIGHEST_FREQUENCY;
    double lowest = fmax(fmin(MF_LEAST_TURN_A_RUN / (double)s->steps, MF_LOWEST_FREQUENCY[1]),
                         MF_LOWEST_FREQUENCY[0]);
    double spacing = pow(highest / lowest, 1.0 / (FREQUENCIES - 1));
    pole best = {0.5, 0.1};
    double most = 0;
    for (size_t i = 0; i < FREQUENCIES; i++) {
        consider(s, lowest * pow(spacing, (double)i), MF_SEARCH_DAMPING, &best, &most);
    }
    double widening = MF_DAMPING_STEP;
    for (size_t pass = 0; pass < REFINEMENTS; pass++) {
        spacing = pow(spacing, MF_FREQUENCY_NARROWING);
        pole centre = best;
        double ratio = centre.damping / (2 * centre.frequency);
        consider(s, centre.frequency * spacing, ratio, &best, &most);
        consider(s, centre.frequency / spacing, ratio, &best, &most);
        consider(s, best.frequency, ratio * widening, &best, &most);
        consider(s, best.frequency, ratio / widening, &best, &most);
        widening = pow(widening, MF_DAMPING_NARROWING);
    }
    return best;
}

/* Runs the newest oscillator, and scales it to an average peak of 1. */
static void record_states(search *s, double *drive) {
    const mf_sequences *data = s->sequences;
    double *states = s->states + 2 * s->found;
    double peaks = 0;
    for (size_t i = 0; i < s->runs; i++) {
        double d = 0;
        double v = 0;
        double peak = 0;
        for (size_t t = 0; t < s->steps; t++) {
            states[(i * s->steps + t) * MF_MOST_STATES] = d;
            states[(i * s->steps + t) * MF_MOST_STATES + 1] = v;
            double force = 0;
            for (size_t k = 0; k < data->inputs; k++) {
                force += drive[k] * data->x[run_at(s, i)][t * data->inputs + k];
            }
            step(s->poles[s->found], force, &d, &v);
            peak = fmax(peak, fabs(d));
        }
        peaks += peak / (double)s->runs;
    }
    for (size_t k = 0; peaks > 1e-6 && k < data->inputs; k++) {
        drive[k] /= peaks;
    }
}

/* The one mix of inputs that comes nearest the regression's separate ones for each output. */
static mfss_status add_oscillator(search *s, size_t inputs, mf_arena *scratch) {
    s->poles[s->found] = find_pole(s);
    s->explained[s->found + 1] = explained(s, s->poles[s->found], inputs);
    for (size_t k = 0; k < 2 * inputs; k++) {
        for (size_t o = 0; o < s->outputs; o++) {
            s->candidate[(k / inputs * s->outputs + o) * inputs + k % inputs] =
                s->solution[k * s->outputs + o];
        }
    }
    mf_modes mix;
    MF_TRY(
        mf_find_modes(2 * s->outputs, inputs, s->candidate, (mf_truncation){1, 1}, scratch, &mix));
    double *drive = s->drives + s->found * s->sequences->inputs;
    if (mix.rank) {
        memcpy(drive, mix.basis, inputs * sizeof *drive);
    }
    record_states(s, drive);
    s->found++;
    return MFSS_OK;
}

static bool needs_more(const search *s) {
    double gain = s->explained[s->found] - s->explained[s->found / 2];
    return s->found == 0 || s->found % MF_BANK_STEP ||
           (s->found < MF_MOST_OSCILLATORS && gain > MF_GAIN_THAT_ASKS_FOR_MORE * s->energy);
}

static mfss_status find_oscillators(const mf_sequences *data, mf_arena *scratch, search *s) {
    size_t steps = mf_min(data->steps, SEARCH_ROWS);
    size_t runs = mf_min(data->count, SEARCH_ROWS / steps);
    size_t width = 3 * data->inputs + MF_MOST_STATES + SEARCH_OUTPUTS;
    *s = (search){.sequences = data,
                  .runs = runs,
                  .steps = steps,
                  .outputs = mf_min(data->outputs, SEARCH_OUTPUTS),
                  .drives = MF_TAKE(scratch, double, (MF_MOST_OSCILLATORS * data->inputs)),
                  .states = MF_TAKE(scratch, double, (runs * steps * MF_MOST_STATES)),
                  .block = MF_TAKE(scratch, double, (BLOCK_ROWS * width)),
                  .previous = MF_TAKE(scratch, double, width),
                  .row = MF_TAKE(scratch, double, width),
                  .candidate = MF_TAKE(scratch, double, (width * SEARCH_OUTPUTS)),
                  .moments = MF_TAKE(scratch, double, (width * width)),
                  .gram = MF_TAKE(scratch, double, (width * width)),
                  .solution = MF_TAKE(scratch, double, (width * SEARCH_OUTPUTS))};
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    while (needs_more(s)) {
        MF_TRY(add_oscillator(s, data->loads, scratch));
    }
    return MFSS_OK;
}

/* As in a real structure, where a member's force acts along its own deformation. */
static void relieve_what_is_sensed(mf_bank_size bank, const double *sense, double *relief) {
    double squares = 0;
    for (size_t m = 0; m < bank.oscillators; m++) {
        squares += sense[m * bank.elements] * sense[m * bank.elements];
    }
    for (size_t m = 0; m < bank.oscillators; m++) {
        relief[m] = MF_WIDE_RELIEF * sense[m * bank.elements] / squares;
    }
}

/* Every element senses mostly the first oscillator: its displacement or, for one, its velocity. */
static void place_elements(mf_oscillators *model, mf_random *random) {
    bool is_wide = model->bank.oscillators > MF_BANK_STEP;
    double *sense = model->matrices[MF_SENSE].values;
    double *relief =
        model->matrices[MF_DRIVE].values + (1 + model->inputs) * model->bank.oscillators;
    double *logarithms = model->matrices[MF_LOGARITHMS].values;
    for (size_t j = 0; j < model->bank.elements; j++) {
        for (size_t m = 1; m < model->bank.oscillators; m++) {
            sense[m * model->bank.elements + j] =
                (is_wide ? MF_WIDE_SENSE_SCATTER : MF_SENSE_SCATTER) * mf_random_normal(random);
        }
        sense[(j == model->bank.sliders ? model->bank.oscillators : 0) * model->bank.elements + j] =
            1;
    }
    for (size_t j = 0; j < model->bank.sliders; j++) {
        double place = ((double)j + mf_random_uniform(random)) / model->bank.sliders;
        logarithms[model->bank.reach + j] = log(MF_SLIDER_REACH[0] + place * MF_SLIDER_REACH[1]);
        logarithms[model->bank.hardening + j] = log(MF_FIRST_HARDENING);
        relief[j * model->bank.oscillators] = MF_FIRST_RELIEF * place;
        if (is_wide) {
            relieve_what_is_sensed(model->bank, sense + j, relief + j * model->bank.oscillators);
        }
    }
    for (size_t j = 0; j < MF_STOPS; j++) {
        double place = ((double)j + mf_random_uniform(random)) / MF_STOPS;
        logarithms[model->bank.reach + model->bank.sliders + j] =
            log(MF_STOP_REACH[0] + MF_STOP_REACH[1] * place);
    }
}

/* The terms that the outputs are read from, [steps][terms], for `runs` runs abreast. */
static mfss_status simulate_terms(const mf_oscillators *model, const mf_sequences *data,
                                  size_t runs, mf_arena *scratch, float **terms) {
    size_t count = model->matrices[MF_READ].rows;
    mf_matrix identity = {count, count, MF_TAKE(scratch, double, (count * count))};
    float *x = MF_TAKE(scratch, float, (data->steps * data->inputs * MF_ABREAST));
    *terms = MF_TAKE_RAW(scratch, float, (data->steps * count * MF_ABREAST));
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < count; k++) {
        identity.values[k * count + k] = 1;
    }
    for (size_t run = 0; run < runs; run++) {
        mf_interleave(data->steps * data->inputs, data->x[run * data->count / runs], x + run);
    }
    mf_oscillators bare = mf_oscillators_reading(model, identity);
    return mf_oscillators_predict(&bare, 1, data->steps, x, *terms);
}

/* The outputs' weights on the oscillators, the inputs and the slips, by ridge regression. */
static mfss_status fit_outputs(mf_oscillators *model, const mf_sequences *data, mf_arena *scratch) {
    mf_matrix read = model->matrices[MF_READ];
    double *terms = MF_TAKE(scratch, double, (data->steps * read.rows));
    double *targets = MF_TAKE(scratch, double, (data->steps * read.columns));
    double *gram = MF_TAKE(scratch, double, (read.rows * read.rows));
    double *solution = MF_TAKE(scratch, double, mf_matrix_length(read));
    size_t runs = mf_min(data->count, MF_ABREAST);
    float *simulated;
    MF_TRY(simulate_terms(model, data, runs, scratch, &simulated));
    for (size_t run = 0; run < runs; run++) {
        for (size_t i = 0; i < data->steps * read.rows; i++) {
            terms[i] = simulated[i * MF_ABREAST + run];
        }
        for (size_t i = 0; i < data->steps * read.columns; i++) {
            targets[i] = data->y[run * data->count / runs][i];
        }
        size_t length = data->lengths[run * data->count / runs];
        mf_add_cross_product(length, read.rows, read.rows, terms, terms, 1, 1, gram);
        mf_add_cross_product(length, read.rows, read.columns, terms, targets, 1, 1, solution);
    }
    for (size_t k = 0; k < read.rows; k++) {
        gram[k * read.rows + k] += MF_OUTPUT_RIDGE * (double)(runs * data->steps);
    }
    mf_solve_ridge(read.rows, read.columns, gram, 0, solution);
    memcpy(read.values, solution, mf_matrix_length(read) * sizeof(double));
    return MFSS_OK;
}

mfss_status mf_oscillators_start(const mf_reduction *reduction, const mf_sequences *sequences,
                                 uint64_t seed, mf_arena *arena, mf_oscillators *members) {
    mf_arena scratch = {0};
    search s;
    mfss_status status = find_oscillators(sequences, &scratch, &s);
    for (size_t member = 0; member < MF_MEMBERS && status == MFSS_OK; member++) {
        mf_oscillators *model = members + member;
        if ((status = mf_oscillators_take(reduction, s.found, arena, model)) != MFSS_OK) {
            break;
        }
        double *logarithms = model->matrices[MF_LOGARITHMS].values;
        for (size_t m = 0; m < model->bank.oscillators; m++) {
            logarithms[model->bank.frequency + m] = log(s.poles[m].frequency);
            logarithms[model->bank.damping + m] = log(s.poles[m].damping);
            for (size_t k = 0; k < model->inputs; k++) {
                model->matrices[MF_DRIVE].values[(1 + k) * model->bank.oscillators + m] =
                    s.drives[m * model->inputs + k];
            }
        }
        mf_random random = mf_random_start(seed, MF_STREAM_WEIGHTS, member);
        place_elements(model, &random);
        status = fit_outputs(model, sequences, &scratch);
    }
    mf_arena_free(&scratch);
    return status;
}
