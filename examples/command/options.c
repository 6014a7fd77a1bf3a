#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"

static const char HELP[] =
    "  --seed N            of every random draw\n"
    "  --strength S        scales the yield strength\n"
    "  --limits a,b,c,d    peak displacements of floors 10, 20, 30 and the roof, in metres\n"
    "  --budget N          solver runs in all\n"
    "  --method NAME       guided, mfss, gss, gss-equal, mfmc or mc\n"
    "  --json FILE         the whole result\n"
    "  --csv FILE          the exceedance curves\n"
    "  --report FILE       an HTML page with plots\n"
    "  --study FILE        keeps every run; the same command resumes from it\n"
    "  --phase-one N       samples of the stratification variable\n"
    "  --no-variable       the tower: learn the stratification variable from the first runs\n"
    "  --hazard            the tower: annual rates, under a Gumbel law of wind speeds\n"
    "  --target-cov C      guided: stop at this coefficient of variation\n"
    "  --wave N            guided: solver runs in a wave\n"
    "  --bandwidth B       the log-normal kernel in place of the indicator\n"
    "  --plain-training    mfss: draw training samples by plain sampling\n"
    "  --full-training     mfss: train on the whole of training's share, whatever the correlation\n"
    "  --surrogate NAME    default, or published: the paper's network, which mfss fits only once\n"
    "  --epochs N          of the surrogate's training\n"
    "  --workers N         solver runs at once\n"
    "  --threads N         the library's own threads\n"
    "  --quiet             no progress\n";

_Noreturn static void refuse(const char *option, const char *text, const char *allowed) {
    fprintf(stderr, "--%s is \"%s\"; it must be %s\n", option, text, allowed);
    exit(EXIT_USAGE);
}

static uint64_t whole_number(const char *option, const char *text) {
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno) {
        refuse(option, text, "a whole number, 0 or more");
    }
    return value;
}

static void positive_numbers(const char *option, const char *text, double *values, size_t count) {
    const char *next = text;
    for (size_t i = 0; i < count; i++) {
        char *end;
        values[i] = strtod(next, &end);
        if (!(values[i] > 0 && isfinite(values[i])) || *end != (i + 1 < count ? ',' : '\0')) {
            refuse(option, text,
                   count == 1 ? "a positive number" : "four positive numbers, with commas between");
        }
        next = end + 1;
    }
}

mfss_method method_named(const char *text) {
    static const char *const names[] = {
        [MFSS_METHOD_GUIDED] = "guided",       [MFSS_METHOD_MONTE_CARLO] = "mc",
        [MFSS_METHOD_MFMC] = "mfmc",           [MFSS_METHOD_GSS] = "gss",
        [MFSS_METHOD_GSS_EQUAL] = "gss-equal", [MFSS_METHOD_MFSS] = "mfss"};
    for (size_t method = 0; method < sizeof names / sizeof *names; method++) {
        if (strcmp(text, names[method]) == 0) {
            return (mfss_method)method;
        }
    }
    refuse("method", text, "guided, mfss, gss, gss-equal, mfmc or mc");
}

static void take(int code, const char *name, const char *text, case_options *options) {
    switch (code) {
    case 's':
        options->seed = whole_number(name, text);
        break;
    case 'b':
        options->budget = whole_number(name, text);
        break;
    case 'p':
        if (!(options->phase_one = whole_number(name, text))) {
            refuse(name, text, "100 or more");
        }
        break;
    case 'w':
        options->workers = whole_number(name, text);
        break;
    case 't':
        options->threads = whole_number(name, text);
        break;
    case 'v':
        options->wave = whole_number(name, text);
        break;
    case 'e':
        options->epochs = whole_number(name, text);
        break;
    case 'G':
        options->published_surrogate = strcmp(text, "published") == 0;
        if (!options->published_surrogate && strcmp(text, "default") != 0) {
            refuse(name, text, "default or published");
        }
        break;
    case 'S':
        positive_numbers(name, text, &options->strength, 1);
        break;
    case 'l':
        positive_numbers(name, text, options->limits, CASE_LIMITS);
        break;
    case 'B':
        positive_numbers(name, text, &options->bandwidth, 1);
        break;
    case 'C':
        positive_numbers(name, text, &options->target_cov, 1);
        break;
    case 'm':
        options->method = method_named(text);
        break;
    case 'j':
        options->json = text;
        break;
    case 'c':
        options->csv = text;
        break;
    case 'r':
        options->report = text;
        break;
    case 'f':
        options->study = text;
        break;
    default:
        break; /* a flag, which getopt has set */
    }
}

void parse_case_options(int count, char **arguments, case_options *options) {
    const struct option known[] = {{"seed", required_argument, NULL, 's'},
                                   {"strength", required_argument, NULL, 'S'},
                                   {"limits", required_argument, NULL, 'l'},
                                   {"budget", required_argument, NULL, 'b'},
                                   {"method", required_argument, NULL, 'm'},
                                   {"json", required_argument, NULL, 'j'},
                                   {"csv", required_argument, NULL, 'c'},
                                   {"report", required_argument, NULL, 'r'},
                                   {"study", required_argument, NULL, 'f'},
                                   {"phase-one", required_argument, NULL, 'p'},
                                   {"target-cov", required_argument, NULL, 'C'},
                                   {"wave", required_argument, NULL, 'v'},
                                   {"bandwidth", required_argument, NULL, 'B'},
                                   {"surrogate", required_argument, NULL, 'G'},
                                   {"epochs", required_argument, NULL, 'e'},
                                   {"workers", required_argument, NULL, 'w'},
                                   {"threads", required_argument, NULL, 't'},
                                   {"plain-training", no_argument, &options->plain_training, 1},
                                   {"full-training", no_argument, &options->full_training, 1},
                                   {"no-variable", no_argument, &options->no_variable, 1},
                                   {"hazard", no_argument, &options->hazard, 1},
                                   {"quiet", no_argument, &options->quiet, 1},
                                   {"help", no_argument, NULL, 'h'},
                                   {NULL, 0, NULL, 0}};
    size_t usual_phase_one = options->phase_one;
    options->phase_one = 0;
    for (int code, at = 0; (code = getopt_long(count, arguments, "h", known, &at)) != -1;) {
        if (code == 'h' || code == '?') {
            fprintf(code == 'h' ? stdout : stderr, "Options:\n%s", HELP);
            exit(code == 'h' ? EXIT_SUCCESS : EXIT_USAGE);
        }
        take(code, known[at].name, optarg ? optarg : "", options);
    }
    options->phase_one = options->phase_one                        ? options->phase_one
                         : options->no_variable || options->hazard ? 0
                                                                   : usual_phase_one;
    if (optind < count) {
        fprintf(stderr, "\"%s\" is not an option; try --help\n", arguments[optind]);
        exit(EXIT_USAGE);
    }
}
