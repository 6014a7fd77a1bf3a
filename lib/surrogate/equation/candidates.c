#include "surrogate/equation/candidates.h"

#include <math.h>

#include "surrogate/tuning.h"

/* The loads that may act nonlinearly; the POD puts the largest first. */
enum { NONLINEAR_LOADS = 2, MOST_SITES = MF_MAX_SENSORS + MF_MAX_COORDINATES };

/* A place where an element may act: a displacement, and its rate. */
typedef struct site {
    uint32_t value, rate;
} site;

typedef struct proposer {
    mf_equation *equation;
    mf_random *random;
    size_t fixed, chosen;
    site sites[MOST_SITES];
    size_t site_count;
    uint32_t loads[NONLINEAR_LOADS], load_count;
    const float *peaks;
    uint32_t measured; /* the signals that have a peak */
} proposer;

static uint32_t plain(mf_equation *equation, mf_operation operation, uint32_t a, uint32_t b) {
    return mf_add_node(equation, (mf_node){.operation = operation, .a = a, .b = b});
}

static uint32_t sum(mf_equation *equation, uint32_t a, double weight, uint32_t b) {
    return mf_add_node(
        equation,
        (mf_node){.operation = MF_SUM, .a = a, .b = b, .constants[MF_SHAPE] = (float)weight});
}

static uint32_t input(const mf_equation *equation, size_t i) {
    return (uint32_t)(1 + equation->coordinates + i);
}

/* Any parameter may act on any reach and on any term's size. The gains start at zero, and refining
   finds them. `turn` picks the parameters if there are more than gains. */
static mf_node with_parameters(const mf_equation *equation, mf_node node, size_t turn) {
    size_t count = equation->inputs - equation->loads;
    for (size_t g = 0; node.operation >= MF_SCALED && g < mf_min(count, MF_GAINS); g++) {
        node.parameters[g] =
            input(equation, equation->loads + (count > MF_GAINS ? turn + g : g) % count);
    }
    return node;
}

static uint32_t scaled(mf_equation *equation, uint32_t signal) {
    mf_node node = {.operation = MF_SCALED, .a = signal, .constants[MF_REACH_OF] = 1};
    return equation->inputs > equation->loads
               ? mf_add_node(equation, with_parameters(equation, node, signal))
               : signal;
}

static uint32_t shaped(mf_equation *equation, mf_operation operation, uint32_t a, double reach,
                       double shape) {
    mf_node node = {.operation = operation,
                    .a = a,
                    .constants = {[MF_REACH_OF] = (float)reach, [MF_SHAPE] = (float)shape}};
    return mf_add_node(equation, with_parameters(equation, node, equation->node_count));
}

size_t mf_add_linear_terms(mf_equation *equation) {
    mf_add_term(equation, 0);
    for (uint32_t q = 1; q <= equation->coordinates; q++) {
        mf_add_term(equation, scaled(equation, q));
        mf_add_term(equation, scaled(equation, plain(equation, MF_RATE, q, 0)));
    }
    for (size_t i = 0; i < equation->loads; i++) {
        uint32_t load = scaled(equation, input(equation, i));
        mf_add_term(equation, load);
        mf_add_term(equation, plain(equation, MF_LAG, load, 0));
    }
    return equation->term_count;
}

static double uniform(const proposer *own, double low, double high) {
    return low + (high - low) * mf_random_uniform(own->random);
}

static double log_uniform(const proposer *own, double low, double high) {
    return exp(uniform(own, log(low), log(high)));
}

static size_t below(const proposer *own, size_t count) {
    return mf_random_below(own->random, count);
}

static double peak_of(const proposer *own, uint32_t signal) {
    return signal < own->measured && own->peaks[signal] > 0 ? own->peaks[signal] : 1;
}

static double either_sign(const proposer *own) {
    return below(own, 2) ? 1 : -1;
}

static uint32_t any_load(const proposer *own) {
    return own->loads[below(own, own->load_count)];
}

/* A marked parameter, or with none the load. */
static uint32_t any_parameter(const proposer *own) {
    size_t count = own->equation->inputs - own->equation->loads;
    return count ? input(own->equation, own->equation->loads + below(own, count)) : any_load(own);
}

/* Parameters often scale a new force as they do one that is there already. */
static uint32_t scaled_like_another(const proposer *own, uint32_t signal) {
    mf_equation *equation = own->equation;
    const mf_node *node = mf_node_of(equation, signal);
    if (node && node->operation == MF_SCALED) {
        return signal;
    }
    node = mf_node_of(equation, equation->terms[below(own, 2) ? 1 : below(own, own->chosen)]);
    if (!node || node->operation != MF_SCALED) {
        return scaled(equation, signal);
    }
    mf_node like = *node;
    like.a = signal;
    return mf_add_node(equation, like);
}

/* A force acts through the whole of a step, so the term before it matters too. */
static void add_with_lag(const proposer *own, uint32_t signal) {
    signal = scaled_like_another(own, signal);
    mf_add_term(own->equation, signal);
    mf_add_term(own->equation, plain(own->equation, MF_LAG, signal, 0));
}

static uint32_t any_spring(const proposer *own, site at) {
    double peak = peak_of(own, at.value);
    mf_node node = {.operation = MF_SPRING, .a = at.value};
    node.constants[MF_REACH_OF] =
        (float)(peak * log_uniform(own, below(own, 4) ? 0.03 : 0.002, 0.8));
    node.constants[MF_SHAPE] = (float)below(own, 2);
    if (below(own, 4) == 0) {
        node.constants[MF_WEAKENING] = (float)log_uniform(own, 1e-3, 0.1);
        node.constants[MF_SOFTENING] = (float)log_uniform(own, 1e-3, 0.1);
    }
    return mf_add_node(own->equation,
                       with_parameters(own->equation, node, below(own, MF_MAX_NODES)));
}

/* What acts on a displacement: yielding, pinching, re-centring, slack, cracks, gaps, and smooth
 * stiffness. */
static void add_stiffness(const proposer *own, site at) {
    mf_equation *equation = own->equation;
    double peak = peak_of(own, at.value), reach = peak * uniform(own, 0.05, 0.95);
    uint32_t e = at.value;
    switch (below(own, 14)) {
    case 0:
        add_with_lag(own, shaped(equation, MF_PINCHING, e, peak * log_uniform(own, 0.04, 0.7),
                                 0.7 * (double)below(own, 2)));
        break;
    case 1:
        add_with_lag(own, shaped(equation, MF_RECENTRING, e, peak * log_uniform(own, 0.04, 0.7),
                                 uniform(own, 0.2, 1)));
        break;
    case 8:
        e = below(own, 4) ? e
                          : shaped(equation, MF_CONTACT, e, reach * uniform(own, 0.01, 0.5),
                                   either_sign(own));
        add_with_lag(own,
                     shaped(equation, MF_SLACKENING, e, peak * log_uniform(own, 0.04, 0.7), 0));
        break;
    case 9:
        add_with_lag(own, shaped(equation, MF_CRACKING, e, peak * log_uniform(own, 0.04, 0.8),
                                 uniform(own, 0.1, 0.95)));
        break;
    case 7:
        e = shaped(equation, MF_GAP, e, reach * uniform(own, 0.1, 0.7), 0);
        add_with_lag(own, shaped(equation, MF_SPRING, e, peak * log_uniform(own, 0.01, 0.4), 0));
        break;
    case 2:
    case 3:
        add_with_lag(own, shaped(equation, MF_GAP, e, reach, 0));
        break;
    case 4:
        add_with_lag(own, shaped(equation, MF_CONTACT, e, reach, either_sign(own)));
        break;
    case 5:
        mf_add_term(equation, plain(equation, MF_PRODUCT, plain(equation, MF_PRODUCT, e, e), e));
        mf_add_term(equation, plain(equation, below(own, 2) ? MF_PRODUCT : MF_DRAG, e, e));
        break;
    case 6:
        add_with_lag(own, shaped(equation, MF_FRICTION, e, peak * log_uniform(own, 0.003, 1), 0));
        break;
    default:
        add_with_lag(own, any_spring(own, at));
    }
}

/* Friction, dampers, drag in a moving fluid, and damping that depends on the displacement. */
static void add_damping(const proposer *own, site at) {
    mf_equation *equation = own->equation;
    uint32_t v = at.rate, load = any_load(own);
    double peak = peak_of(own, v);
    switch (below(own, 6)) {
    case 0:
        add_with_lag(own, plain(equation, MF_DRAG, v, v));
        break;
    case 1:
        mf_add_term(equation, plain(equation, MF_PRODUCT, plain(equation, MF_PRODUCT, v, v), v));
        mf_add_term(equation, plain(equation, MF_PRODUCT,
                                    plain(equation, MF_PRODUCT, at.value, at.value), v));
        break;
    case 2:
        v = sum(equation, load,
                either_sign(own) * log_uniform(own, 0.03, 1) * peak_of(own, load) / peak, v);
        add_with_lag(own, plain(equation, MF_DRAG, v, v));
        break;
    case 3:
        mf_add_term(equation, plain(equation, MF_DRAG, v, below(own, 2) ? at.value : load));
        break;
    default:
        add_with_lag(own, shaped(equation, MF_FRICTION, v, peak * log_uniform(own, 0.003, 0.5), 0));
    }
}

/* Loads that act nonlinearly or on the stiffness, and parameters. */
static void add_loading(const proposer *own, site at) {
    mf_equation *equation = own->equation;
    uint32_t load = below(own, 2) ? any_load(own) : input(equation, below(own, own->load_count));
    uint32_t others[] = {at.value, at.rate, any_load(own)}, other = others[below(own, 3)];
    mf_add_term(equation, plain(equation, MF_PRODUCT, other, load));
    mf_add_term(equation, plain(equation, MF_PRODUCT, other, any_parameter(own)));
    mf_add_term(equation,
                below(own, 2) ? plain(equation, MF_DRAG, load, load) : any_parameter(own));
}

/* Modes and dampers that the coordinates do not show. */
static uint32_t any_filter(const proposer *own, uint32_t signal) {
    return below(own, 3)
               ? shaped(own->equation, MF_RESONATOR, signal, log_uniform(own, 0.03, 1.5),
                        log_uniform(own, 0.02, 0.3))
               : shaped(own->equation, MF_RELAXING, signal, log_uniform(own, 0.002, 0.5), 0);
}

static void add_memory(const proposer *own, site at) {
    uint32_t driver = below(own, 2) ? any_load(own) : below(own, 2) ? at.value : at.rate;
    add_with_lag(own, below(own, 3)
                          ? any_filter(own, driver)
                          : plain(own->equation, MF_LAG, driver == at.value ? at.rate : driver, 0));
}

static void add_ordinary(const proposer *own) {
    site at = own->sites[below(own, own->site_count)];
    size_t kind = below(own, 11);
    if (kind < 7) {
        add_stiffness(own, at);
    } else {
        (kind < 9 ? add_damping : kind < 10 ? add_loading : add_memory)(own, at);
    }
}

/* A node that the term reads, or the term itself, by a random walk down from it. */
static uint32_t any_ancestor(const proposer *own, uint32_t signal) {
    for (const mf_node *node;
         (node = mf_node_of(own->equation, signal)) && node->operation != MF_SENSOR;) {
        if (node->operation >= MF_GAP ? below(own, 6) : !mf_node_of(own->equation, node->a)) {
            break;
        }
        signal = node->b && below(own, 3) == 0 ? node->b : node->a;
    }
    return signal;
}

/* The same element with one more freedom, or at another reach. */
static uint32_t vary_element(const proposer *own, mf_node node) {
    mf_equation *equation = own->equation;
    size_t kind = below(own, equation->inputs > equation->loads + MF_GAINS ? 8 : 6),
           g = below(own, MF_GAINS);
    if (kind >= 6) {
        node.parameters[g] = any_parameter(own);
        node.constants[MF_FIRST_GAIN + g] = (float)(either_sign(own) * uniform(own, 0.2, 1.2));
    } else if (kind < 2 && node.operation == MF_SPRING) {
        node.constants[MF_WEAKENING] = (float)log_uniform(own, 1e-3, 0.1);
        node.constants[MF_SOFTENING] = (float)log_uniform(own, 1e-3, 0.1);
    } else if (kind < 2 && node.operation == MF_PINCHING) {
        node.constants[MF_WEAKENING] = (float)log_uniform(own, 1e-3, 0.03);
        node.constants[MF_SOFTENING] = (float)log_uniform(own, 0.03, 0.4);
    } else if (kind == 2) {
        site at = own->sites[below(own, own->site_count)];
        /* Signal 0 is a constant, which makes the element stronger one way. */
        uint32_t others[] = {at.rate, any_load(own), 0, 0};
        uint32_t other = below(own, 3) ? at.value : others[below(own, 4)];
        node.a = sum(equation, node.a,
                     either_sign(own) * log_uniform(own, 0.05, 1) * peak_of(own, node.a) /
                         peak_of(own, other),
                     other);
    } else if (kind == 3 && node.operation != MF_PINCHING) {
        node.constants[MF_LEAD] = (float)uniform(own, -0.8, 1);
    } else {
        node.constants[MF_REACH_OF] *= (float)log_uniform(own, 0.5, 2);
    }
    return mf_add_node(equation, node);
}

/* An element of the wrong kind often finds the right reach first, as a gap does where a spring
   yields. And the storeys of a structure tend to follow one law. */
static uint32_t transplant_element(const proposer *own, mf_node node) {
    static const mf_operation kinds[] = {MF_SPRING,     MF_SPRING,     MF_GAP,      MF_PINCHING,
                                         MF_RECENTRING, MF_SLACKENING, MF_CRACKING, MF_SLIPPING};
    node.b = 0;
    if (below(own, 2)) {
        uint32_t other = own->sites[below(own, own->site_count)].value;
        node.constants[MF_REACH_OF] *=
            (float)(peak_of(own, other) / peak_of(own, node.a) * log_uniform(own, 0.6, 2.5));
        node.a = other;
    } else {
        node.operation = kinds[below(own, sizeof kinds / sizeof *kinds)];
        node.constants[MF_SHAPE] = node.operation == MF_RECENTRING ||
                                           node.operation == MF_CRACKING ||
                                           (node.operation != MF_GAP && below(own, 4) == 0)
                                       ? 0.6F
                                       : 0;
        node.constants[MF_LEAD] = node.operation == MF_PINCHING ? 0 : 0.3F;
        node.constants[MF_WEAKENING] = node.constants[MF_SOFTENING] = 0;
        if (node.operation == MF_SLIPPING) {
            node.constants[MF_SHAPE] = (float)uniform(own, 0.1, 0.6);
            node.constants[MF_WEAKENING] = (float)log_uniform(own, 1e-3, 0.03);
            node.constants[MF_SOFTENING] = (float)log_uniform(own, 0.03, 2);
        }
    }
    return mf_add_node(own->equation, node);
}

/* What damages an element: how far it has been, or the work that it has done. */
static uint32_t any_modifier(const proposer *own, uint32_t element) {
    mf_equation *equation = own->equation;
    const mf_node *node = mf_node_of(equation, element);
    site at = own->sites[below(own, own->site_count)];
    uint32_t value = node && node->operation >= MF_GAP && below(own, 4) ? node->a : at.value;
    uint32_t rate = plain(equation, MF_RATE, value, 0);
    switch (below(own, equation->inputs > equation->loads ? 9 : 6)) {
    case 0:
        return plain(equation, MF_PEAK, value, 0);
    case 1:
        return shaped(equation, MF_RELAXING, plain(equation, MF_PRODUCT, element, rate), 0, 0);
    case 2:
        return plain(equation, MF_DRAG, 0, value);
    case 3:
        return below(own, 2) ? rate : plain(equation, MF_DRAG, 0, rate);
    case 4:
        return value;
    case 5:
        return any_load(own);
    default:
        return any_parameter(own);
    }
}

/* The element's force, lost once it has been far enough. */
static uint32_t break_element(const proposer *own, uint32_t element) {
    uint32_t value = mf_node_of(own->equation, element)->a;
    mf_node node = {.operation = MF_CRACKING, .a = value, .b = element};
    node.constants[MF_REACH_OF] = (float)(peak_of(own, value) * log_uniform(own, 0.1, 0.8));
    node.constants[MF_SHAPE] = (float)uniform(own, 0.5, 1);
    return mf_add_node(own->equation, with_parameters(own->equation, node, element));
}

static void add_variation(const proposer *own) {
    mf_equation *equation = own->equation;
    uint32_t term = equation->terms[own->fixed + below(own, own->chosen - own->fixed)];
    uint32_t element = any_ancestor(own, term);
    const mf_node *node = mf_node_of(equation, element);
    size_t kind = below(own, 10);
    if (node && node->operation >= MF_GAP && below(own, 4) == 0) {
        add_with_lag(own, transplant_element(own, *node));
    } else if (node && node->operation >= MF_SPRING && below(own, 8) == 0) {
        add_with_lag(own, break_element(own, element));
    } else if (kind < 5 && node && node->operation >= MF_GAP) {
        uint32_t varied = vary_element(own, *node);
        for (size_t k = own->fixed; k < own->chosen; k++) {
            mf_add_term(equation, mf_substitute(equation, equation->terms[k], element, varied));
        }
    } else if (kind < 8) {
        mf_add_term(equation, plain(equation, MF_PRODUCT, term, any_modifier(own, element)));
    } else if (kind < 9) {
        add_with_lag(own, term);
    } else if (below(own, 2)) {
        add_with_lag(own, any_filter(own, term));
    } else {
        add_stiffness(own, (site){term, 0});
    }
}

static site site_of(mf_equation *equation, uint32_t value) {
    return (site){value, plain(equation, MF_RATE, value, 0)};
}

static void list_sites(proposer *own) {
    mf_equation *equation = own->equation;
    for (uint32_t q = 1; q <= equation->coordinates; q++) {
        own->sites[own->site_count++] = site_of(equation, q);
    }
    for (uint32_t row = 0; row < equation->sensor_count; row++) {
        own->sites[own->site_count++] = site_of(equation, plain(equation, MF_SENSOR, row, 0));
    }
    for (; own->load_count < mf_min(equation->loads, NONLINEAR_LOADS); own->load_count++) {
        own->loads[own->load_count] = plain(equation, MF_LAG, input(equation, own->load_count), 0);
    }
}

mfss_status mf_add_candidates(mf_equation *equation, const mf_steps *steps, size_t fixed,
                              size_t count, mf_random *random) {
    proposer own = {
        .equation = equation, .random = random, .fixed = fixed, .chosen = equation->term_count};
    list_sites(&own);
    own.measured = mf_first_node(equation) + (uint32_t)equation->node_count;
    float *peaks = mf_alloc_raw(own.measured, sizeof *peaks);
    mfss_status status = peaks ? mf_signal_peaks(equation, steps, peaks) : MFSS_ERROR_MEMORY;
    own.peaks = peaks;
    size_t end = mf_min(own.chosen + count, MF_MAX_TERMS);
    for (size_t n = 0; status == MFSS_OK && n < 4 * count && equation->term_count < end; n++) {
        bool varies = own.chosen > fixed && mf_random_uniform(random) < MF_SHARE_OF_VARIATIONS;
        (varies ? add_variation : add_ordinary)(&own);
    }
    mf_free(peaks);
    return status;
}
