/* The systems that the search starts from, and the ways in which it changes one. */
#include <string.h>

#include "statespace/fitting.h"
#include "statespace/tuning.h"

static float uniform(mf_random *random, double least, double most) {
    return (float)(least + (most - least) * mf_random_uniform(random));
}

static float normal(mf_random *random, double deviation) {
    return (float)(deviation * mf_random_normal(random));
}

static bool happens(mf_random *random, double chance) {
    return mf_random_uniform(random) < chance;
}

static void set_free(mf_system *system, float *constant, float value) {
    *constant = value;
    mf_free_constant(system, constant);
}

/* ---- Chains. ---- */

/* With one way, every load pushes the one chain. */
static void stack(mf_system *system, uint32_t storeys) {
    mf_constants *constants = &system->constants.named;
    uint32_t ways = system->size.ways;
    system->storeys = storeys;
    system->size.masses = system->size.springs = storeys * ways;
    memset(constants->levers, 0, sizeof constants->levers);
    for (uint32_t j = 0; j < system->size.masses; j++) {
        constants->levers[j][j] = 1;
        if (j >= ways) {
            constants->levers[j][j - ways] = -1;
            memcpy(constants->pushes[j], constants->pushes[j - ways], sizeof *constants->pushes);
        }
    }
}

static void free_own(mf_system *system, mf_spring_law law) {
    for (size_t e = 0; e < system->size.springs; e++) {
        mf_free_constant(system, &system->constants.named.own[e][law]);
    }
}

static void draw_storeys(mf_system *system, mf_random *random) {
    mf_constants *constants = &system->constants.named;
    uint32_t ways = system->size.ways;
    float taper = uniform(random, 0, 1.2), across = normal(random, 0.3);
    for (uint32_t e = 0; e < system->size.springs; e++) {
        float height = (float)(e / ways) / (float)system->storeys; // NOLINT(*-integer-division)
        constants->own[e][MF_LAW_STIFFNESS] = taper * (0.3F - height) + (e % ways ? across : 0);
    }
    if (happens(random, 0.15)) { /* it slips one way, as on a slope, and nothing brings it back */
        float skew = uniform(random, 1, 2.5);
        constants->air_damping = -4;
        constants->common[MF_LAW_HARDENING] = 0;
        constants->common[MF_LAW_REACH] = skew + uniform(random, -2.5, 0);
        set_free(system, &constants->common[MF_LAW_SKEW], happens(random, 0.5) ? skew : -skew);
    } else if (system->storeys > 1 && happens(random, 0.3)) { /* on a base that slides */
        float stiffer = uniform(random, 0, 2), reach = -uniform(random, 1, 4);
        constants->common[MF_LAW_REACH] += stiffer;
        for (uint32_t e = 0; e < ways; e++) {
            set_free(system, &constants->own[e][MF_LAW_REACH], reach - stiffer);
            mf_free_constant(system, &constants->own[e][MF_LAW_HARDENING]);
        }
    }
}

/* One with no masses yet. */
static void draw_base(const mf_batches *batches, const mf_system *like, mf_random *random,
                      mf_system *system) {
    const mf_tracks *tracks = batches->tracks;
    *system = (mf_system){.size = {.loads = (uint32_t)tracks->loads,
                                   .parameters = (uint32_t)tracks->parameters,
                                   .ways = tracks->loads > 1 && happens(random, 0.75) ? 2 : 1,
                                   .substeps = 1,
                                   .readouts = (uint32_t)tracks->histories}};
    mf_constants *constants = &system->constants.named;
    uint32_t ways = system->size.ways;
    for (uint32_t c = 0; c < (ways == 1 ? tracks->loads : ways); c++) {
        constants->pushes[c % ways][MF_LOADS + c] = c < ways ? 1 : uniform(random, -1, 2);
    }
    float frequency = uniform(random, log(4 * M_PI / (double)batches->steps), 0);
    if (like && happens(random, 0.5)) {
        frequency = like->constants.named.frequency + normal(random, 0.3);
    }
    set_free(system, &constants->frequency, fminf(frequency, 0));
    set_free(system, &constants->air_damping, 0);
    set_free(system, &constants->common[MF_LAW_REACH], uniform(random, -2, 1.5));
    set_free(system, &constants->common[MF_LAW_HARDENING], uniform(random, 0, 2));
    set_free(system, &constants->common[MF_LAW_DAMPING], uniform(random, -2, 0));
    if (ways == 2) {
        set_free(system, &constants->common[MF_LAW_COUPLING], 0.5F);
    }
}

static void draw_chain(const mf_batches *batches, const mf_system *like, mf_random *random,
                       mf_system *system) {
    draw_base(batches, like, random, system);
    double tallest = mf_min(MF_TALLEST_START, MF_MOST_MASSES / system->size.ways - 2);
    stack(system, (uint32_t)expf(uniform(random, 0, log(tallest + 1))));
    draw_storeys(system, random);
    if (system->size.springs > 1) {
        free_own(system, MF_LAW_STIFFNESS);
    }
    for (size_t p = 0; p < system->size.parameters; p++) {
        for (size_t kind = 0; kind < MF_LOAD_GAIN; kind++) {
            mf_free_constant(system, &system->constants.named.gains[kind][p]);
        }
    }
}

static bool is_free(const mf_system *system, const float *constant) {
    for (size_t n = 0; n < system->free_count; n++) {
        if (&system->constants.all[system->free[n]] == constant) {
            return true;
        }
    }
    return false;
}

static void copy_constant(const mf_system *from, const float *source, mf_system *to,
                          float *target) {
    *target = *source;
    if (is_free(from, source)) {
        mf_free_constant(to, target);
    }
}

static void copy_spring(const mf_system *from, size_t source, mf_system *to, size_t target) {
    for (size_t law = 0; law < MF_LAWS; law++) {
        copy_constant(from, &from->constants.named.own[source][law], to,
                      &to->constants.named.own[target][law]);
    }
}

/* A plain chain gains or loses a storey. */
static bool restack(mf_mover mover) {
    mf_system *system = mover.system;
    const mf_system before = *system;
    mf_system_size size = system->size;
    uint32_t storeys = system->storeys + (happens(mover.random, 0.65) ? 1 : -1);
    if (size.springs != system->storeys * size.ways || size.units || size.slow || storeys < 1 ||
        storeys * size.ways > MF_MOST_MASSES) {
        return false;
    }
    mf_constants *constants = &system->constants.named;
    memset(constants->own, 0, sizeof constants->own);
    memset(constants->lightness, 0, sizeof constants->lightness);
    memset(constants->starts, 0, sizeof constants->starts);
    memset(constants->pushes[size.ways], 0,
           (MF_MOST_MASSES - size.ways) * sizeof *constants->pushes);
    system->free_count = 0;
    for (size_t n = 0; n < before.free_count; n++) {
        size_t at = before.free[n] * sizeof(float);
        if (at < offsetof(mf_constants, own) || at >= offsetof(mf_constants, gains)) {
            mf_free_constant(system, &system->constants.all[before.free[n]]);
        }
    }
    stack(system, storeys);
    size_t changed = mf_random_below(mover.random, before.storeys);
    for (size_t e = 0; e < system->size.springs; e++) {
        size_t storey = e / size.ways;
        storey += storeys > before.storeys ? -(storey > changed) : storey >= changed;
        copy_spring(&before, storey * size.ways + e % size.ways, system, e);
    }
    free_own(system, MF_LAW_STIFFNESS);
    return true;
}

/* ---- The springs' laws. ---- */

static bool go_on(mf_mover mover) {
    (void)mover;
    return true;
}

static bool jolt(mf_mover mover) {
    double deviation = expf(uniform(mover.random, -3, -0.5));
    for (size_t n = 1; n < mover.system->free_count; n++) {
        mover.system->constants.all[mover.system->free[n]] += normal(mover.random, deviation);
    }
    mover.system->constants.named.frequency += normal(mover.random, deviation / 4);
    return mover.system->size.units == 0;
}

/* The first of a pair, if they come in pairs. */
static size_t any_spring(mf_mover mover) {
    uint32_t ways = mover.system->size.ways;
    return ways * mf_random_below(mover.random, mover.system->size.springs / ways);
}

/* The log of how far it goes, in the units of its reach and its gap. */
static float log_travel(mf_mover mover, size_t spring) {
    const float *peaks = mover.peaks + (MF_LARGEST + MF_DEFORMATIONS + spring) * MF_SYSTEM_RUNS;
    float sum = 1e-9F;
    for (size_t lane = 0; lane < MF_SYSTEM_RUNS / 2; lane++) {
        sum += 2 * peaks[lane] / MF_SYSTEM_RUNS;
    }
    return logf(sum * (float)mover.system->storeys);
}

/* Gives one spring and its pair, or all springs, a law's value. */
static void set_law(mf_system *system, size_t spring, bool is_common, mf_spring_law law,
                    float value) {
    mf_constants *constants = &system->constants.named;
    if (is_common) {
        set_free(system, &constants->common[law], value - constants->own[spring][law]);
    }
    for (size_t e = spring; !is_common && e < spring + system->size.ways; e++) {
        set_free(system, &constants->own[e][law], value - constants->common[law]);
    }
}

static bool redraw_spring(mf_mover mover) {
    size_t e = any_spring(mover);
    const mf_constants *constants = &mover.system->constants.named;
    set_law(mover.system, e, false, MF_LAW_STIFFNESS,
            constants->own[e][MF_LAW_STIFFNESS] + normal(mover.random, 0.7));
    set_law(mover.system, e, false, MF_LAW_REACH,
            log_travel(mover, e) + uniform(mover.random, -4.5, 1));
    set_law(mover.system, e, false, MF_LAW_HARDENING, uniform(mover.random, 0, 2.5));
    return true;
}

static bool add_gap(mf_mover mover) {
    size_t e = any_spring(mover);
    bool is_common = happens(mover.random, 0.2);
    set_law(mover.system, e, is_common, MF_LAW_CONTACT, uniform(mover.random, -2, 3.5));
    set_law(mover.system, e, is_common, MF_LAW_GAP,
            log_travel(mover, e) + uniform(mover.random, -1, 0.3));
    if (happens(mover.random, 0.2)) {
        set_law(mover.system, e, is_common, MF_LAW_GAP_SKEW, normal(mover.random, 1));
    }
    return true;
}

static bool add_degrading(mf_mover mover) {
    size_t e = any_spring(mover);
    bool is_common = happens(mover.random, 0.8);
    set_law(mover.system, e, is_common, MF_LAW_WEAKENING, uniform(mover.random, 0.05, 0.4));
    set_law(mover.system, e, is_common, MF_LAW_SOFTENING, uniform(mover.random, 0.05, 0.4));
    set_law(mover.system, e, is_common, MF_LAW_SMOOTHNESS, uniform(mover.random, 0, 1));
    return true;
}

static bool add_law(mf_mover mover) {
    static const struct {
        mf_spring_law law;
        float least, most;
    } RANGES[] = {{MF_LAW_SKEW, -2, 2},   {MF_LAW_SMOOTHNESS, 0, 1}, {MF_LAW_SLACK, 0, 1},
                  {MF_LAW_CUBIC, -1, 2},  {MF_LAW_DRAG, 0, 2},       {MF_LAW_PUMPING, -1, 1},
                  {MF_LAW_DAMPING, -2, 2}};
    size_t n = mf_random_below(mover.random, sizeof RANGES / sizeof *RANGES), e = any_spring(mover);
    bool is_common = happens(mover.random, 0.6);
    set_law(mover.system, e, is_common, RANGES[n].law,
            uniform(mover.random, RANGES[n].least, RANGES[n].most));
    return true;
}

/* ---- More freedom in what is there. ---- */

static void free_signals(mf_system *system, float *row, uint32_t first, uint32_t end) {
    uint32_t signals[MF_SIGNALS];
    for (size_t n = mf_list_signals(system->size, first, end, signals); n-- > 0;) {
        mf_free_constant(system, &row[signals[n]]);
    }
}

static bool free_laws(mf_mover mover) {
    static const mf_spring_law LAWS[] = {MF_LAW_REACH, MF_LAW_REACH, MF_LAW_HARDENING,
                                         MF_LAW_DAMPING};
    uint32_t before = mover.system->free_count;
    free_own(mover.system, LAWS[mf_random_below(mover.random, sizeof LAWS / sizeof *LAWS)]);
    return mover.system->size.springs > 1 && mover.system->free_count > before;
}

static bool free_masses(mf_mover mover) {
    uint32_t before = mover.system->free_count;
    for (size_t j = 1; j < mover.system->size.masses; j++) {
        mf_free_constant(mover.system, &mover.system->constants.named.lightness[j]);
    }
    return mover.system->free_count > before;
}

static void free_every_lever(mf_system *system) {
    for (size_t e = 0; e < system->size.springs; e++) {
        for (size_t j = 0; j < system->size.masses; j++) {
            mf_free_constant(system, &system->constants.named.levers[e][j]);
        }
    }
}

static bool free_levers(mf_mover mover) {
    uint32_t before = mover.system->free_count;
    mf_system_size size = mover.system->size;
    free_every_lever(mover.system);
    return size.masses > 1 && size.masses * size.springs <= MF_MOST_FREE_LEVERS &&
           mover.system->free_count > before;
}

/* Each mass takes its own part of each load, and of a constant one. */
static bool free_loads(mf_mover mover) {
    mf_system *system = mover.system;
    uint32_t before = system->free_count;
    for (size_t j = 0; j < system->size.masses; j++) {
        free_signals(system, system->constants.named.pushes[j], MF_ONE, MF_SLOW);
    }
    for (size_t p = 0; p < system->size.parameters; p++) {
        mf_free_constant(system, &system->constants.named.gains[MF_LOAD_GAIN][p]);
    }
    return system->free_count > before;
}

/* The states start where the first load and the parameters put them. */
static bool free_starts(mf_mover mover) {
    mf_system *system = mover.system;
    uint32_t before = system->free_count, states[MF_STATES];
    for (size_t n = mf_list_signals(system->size, MF_SLOW, MF_UNITS, states); n-- > 0;) {
        free_signals(system, system->constants.named.starts[states[n] - MF_SLOW], MF_ONE, MF_GIVEN);
    }
    return system->free_count > before && system->size.masses <= MF_MOST_MASSES_IN_A_LOOP;
}

static bool refine_steps(mf_mover mover) {
    return ++mover.system->size.substeps <= MF_MOST_SUBSTEPS;
}

/* ---- More parts. ---- */

/* A light mass on a spring of its own, as a damper, a liquid or equipment is. */
static bool add_mass(mf_mover mover) {
    mf_system *system = mover.system;
    mf_constants *constants = &system->constants.named;
    mf_system_size *size = &system->size;
    if (size->masses + size->ways > MF_MOST_MASSES ||
        size->springs + size->ways > MF_MOST_SPRINGS) {
        return false;
    }
    size_t host = size->ways * mf_random_below(mover.random, system->storeys);
    float lightness = uniform(mover.random, 0, 3), tuning = uniform(mover.random, -4, 2);
    float stiffness = tuning - lightness - 2 * logf((float)system->storeys);
    for (size_t way = 0; way < size->ways; way++) {
        size_t j = size->masses++, e = size->springs++;
        constants->levers[e][j] = 1;
        constants->levers[e][host + way] = -1;
        memcpy(constants->pushes[j], constants->pushes[host + way], MF_GIVEN * sizeof(float));
        constants->own[e][MF_LAW_REACH] = 3;
        set_free(system, &constants->lightness[j], lightness);
        set_free(system, &constants->own[e][MF_LAW_STIFFNESS], stiffness);
        set_free(system, &constants->own[e][MF_LAW_DAMPING], -tuning / 2);
    }
    return true;
}

/* A spring becomes two, side by side. They may stand apart, so that a floor can twist. */
static bool split_spring(mf_mover mover) {
    mf_system *system = mover.system;
    mf_constants *constants = &system->constants.named;
    mf_system_size *size = &system->size;
    if (size->springs + size->ways > MF_MOST_SPRINGS) {
        return false;
    }
    bool has_spare = size->masses > system->storeys * size->ways;
    bool twists = size->ways == 2 && size->masses < MF_MOST_MASSES &&
                  happens(mover.random, has_spare ? 0.2 : 0.9);
    size->masses += twists;
    size_t first = any_spring(mover), last = size->masses - 1;
    float share = uniform(mover.random, 0.3, 0.7), reach = size->ways == 1;
    for (size_t e = first; e < first + size->ways; e++) {
        size_t twin = size->springs++;
        copy_spring(system, e, system, twin);
        memcpy(constants->levers[twin], constants->levers[e], sizeof *constants->levers);
        float lever = twists || has_spare ? normal(mover.random, twists ? 1.2 : 0.7) : 0;
        for (int side = 0; side < 2; side++) {
            float *own = constants->own[side ? twin : e], sign = side ? -1 : 1;
            float *arm = &constants->levers[side ? twin : e][last];
            set_free(system, own + MF_LAW_STIFFNESS,
                     own[MF_LAW_STIFFNESS] + logf(side ? 1 - share : share));
            set_free(system, own + MF_LAW_REACH, own[MF_LAW_REACH] + sign * reach / 2);
            if (lever != 0) {
                set_free(system, arm, *arm + sign * lever);
            }
        }
    }
    return true;
}

/* Every state may then push every other, directly and through the units. Peaks say too little. */
static bool close_loop(mf_mover mover) {
    mf_system *system = mover.system;
    mf_constants *constants = &system->constants.named;
    for (size_t j = 0; j < system->size.masses + system->size.slow; j++) {
        size_t row = j < system->size.masses ? j : j - system->size.masses + MF_MOST_MASSES;
        free_signals(system, constants->pushes[row], MF_ONE, MF_PUSHING);
    }
    for (size_t u = 0; u < system->size.units; u++) {
        free_signals(system, constants->senses[u], MF_ONE, MF_SENSED);
    }
    return system->size.readouts && system->size.masses <= MF_MOST_MASSES_IN_A_LOOP &&
           system->free_count < MF_MOST_FREE;
}

static void draw_row(mf_mover mover, uint32_t end, double size, float *row) {
    uint32_t signals[MF_SIGNALS], count = mf_list_signals(mover.system->size, 0, end, signals);
    for (size_t n = 0; n < count; n++) {
        row[signals[n]] = normal(mover.random, size / sqrt(count));
    }
}

static bool add_slow_state(mf_mover mover) {
    mf_system *system = mover.system;
    if (system->size.slow == MF_MOST_SLOW) {
        return false;
    }
    float *row = system->constants.named.pushes[MF_MOST_MASSES + system->size.slow];
    float rate = expf(uniform(mover.random, -3, 0));
    draw_row(mover, MF_PUSHING, 2 * rate, row);
    set_free(system, &system->constants.named.fastest[system->size.slow],
             logf(rate / 0.3F) + uniform(mover.random, -1, 1));
    row[MF_SLOW + system->size.slow++] = -rate;
    return close_loop(mover);
}

static bool add_units(mf_mover mover) {
    mf_system *system = mover.system;
    if (system->size.units + 2 > MF_MOST_UNITS) {
        return false;
    }
    for (int n = 0; n < 2; n++) {
        draw_row(mover, MF_SENSED, 2, system->constants.named.senses[system->size.units++]);
    }
    return close_loop(mover);
}

/* Enough to get a descent off a kink. */
static bool nudge(mf_mover mover) {
    for (size_t n = 1; n < mover.system->free_count; n++) {
        mover.system->constants.all[mover.system->free[n]] *= 1 + normal(mover.random, 0.002);
    }
    return true;
}

static bool add_mass_to_loop(mf_mover mover) {
    return add_mass(mover) && close_loop(mover);
}

static void draw_loop(const mf_batches *batches, const mf_system *like, mf_random *random,
                      mf_system *system) {
    mf_mover mover = {system, random, NULL};
    draw_base(batches, like, random, system);
    stack(system, 1);
    system->constants.named.common[MF_LAW_REACH] = 2;
    for (int n = 0; n < MF_FIRST_SLOW_STATES; n++) {
        add_slow_state(mover);
    }
    for (int n = 0; n < MF_FIRST_UNITS / 2; n++) {
        add_units(mover);
    }
    free_starts(mover);
}

/* ---- The repertoires. ---- */

static const mf_move CHAIN_MOVES[] = {
    {go_on, 1, 1},          {jolt, 1, 6},          {restack, 3, 4},        {redraw_spring, 1, 12},
    {add_gap, 2, 12},       {add_degrading, 1, 4}, {add_law, 2, 8},        {free_laws, 1.5, 1},
    {free_masses, 0.5, 1},  {free_levers, 0.5, 1}, {free_loads, 0.5, 1},   {free_starts, 0.5, 1},
    {refine_steps, 0.5, 1}, {add_mass, 1, 8},      {split_spring, 1.5, 6}, {add_slow_state, 0.3, 4},
    {add_units, 0.5, 4}};
static const mf_move LOOP_MOVES[] = {{nudge, 3, 1},
                                     {add_units, 3, 1},
                                     {add_slow_state, 0.5, 4},
                                     {add_mass_to_loop, 0.3, 8},
                                     {free_starts, 1, 1}};

const mf_repertoire MF_CHAINS = {draw_chain, CHAIN_MOVES, sizeof CHAIN_MOVES / sizeof *CHAIN_MOVES,
                                 &MF_CHAIN_MANNER, true};
const mf_repertoire MF_LOOPS = {draw_loop, LOOP_MOVES, sizeof LOOP_MOVES / sizeof *LOOP_MOVES,
                                &MF_LOOP_MANNER, false};
