/* The mfss command: what a study file holds, on the public API alone. */
#include <getopt.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "status.h"

enum { EXIT_USAGE = 2, LONGEST_PATH = 4200 };

static const char HELP[] =
    "Usage: mfss COMMAND FILE [OPTION...]\n"
    "Shows what a study file holds. It may be read while its study runs.\n"
    "\n"
    "  status FILE   the runs done, pending, failed and collapsed, the estimates, and the time "
    "left\n"
    "  report FILE   the result; by default as HTML, beside FILE\n"
    "  runs FILE     a CSV table of each run's weight, reason for failing, quantities and inputs\n"
    "\n"
    "  -o, --output PATH   where to write; - is the standard output\n"
    "  -f, --format NAME   of a report: html, json, or csv for its curves; by default PATH's "
    "ending\n"
    "  -h, --help          this text\n"
    "  -V, --version       the library's version\n"
    "\n"
    "The commands new, check and run, which drive a solver program from a TOML file, come with\n"
    "the Python package mfss.\n"
    "\n"
    "It exits with 0, with 1 if a file cannot be read or written, and with 2 if it is used "
    "wrongly.\n";

static const char STANDARD_OUTPUT[] = "/dev/stdout";

typedef mfss_status (*writer)(const mfss_result *result, const char *path);

typedef struct request {
    const char *command, *file, *output, *format;
    writer write; /* NULL for the status */
    char beside[LONGEST_PATH];
} request;

_Noreturn static void refuse(const char *problem, const char *text) {
    fprintf(stderr, "mfss: %s%s\nTry mfss --help\n", problem, text);
    exit(EXIT_USAGE);
}

static const char *ending_of(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot : path + strlen(path);
}

static void choose_report(request *own) {
    static const struct {
        const char *name;
        writer write;
    } formats[] = {{"html", mfss_result_write_report},
                   {"htm", mfss_result_write_report},
                   {"json", mfss_result_write_json},
                   {"csv", mfss_result_write_csv}};
    const char *format = own->format                              ? own->format
                         : own->output && *ending_of(own->output) ? ending_of(own->output) + 1
                                                                  : "html";
    for (size_t n = 0; n < sizeof formats / sizeof *formats; n++) {
        own->write = strcasecmp(format, formats[n].name) == 0 ? formats[n].write : own->write;
    }
    if (!own->write) {
        refuse("a report is html, json or csv, not ", format);
    }
    snprintf(own->beside, sizeof own->beside, "%.*s.%s", (int)(ending_of(own->file) - own->file),
             own->file, format);
    own->output = own->output ? own->output : own->beside;
}

/* Before the options, which those commands have others of. */
static void refuse_commands_of_package(const char *command) {
    static const char *const names[] = {"new", "check", "run"};
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        if (strcmp(command, names[n]) == 0) {
            refuse("that command comes with the Python package mfss. Install it with pip, and "
                   "use its mfss command, or: python3 -m mfss ",
                   command);
        }
    }
}

static void parse(int count, char **arguments, request *own) {
    static const struct option known[] = {{"output", required_argument, NULL, 'o'},
                                          {"format", required_argument, NULL, 'f'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {NULL, 0, NULL, 0}};
    for (int code; (code = getopt_long(count, arguments, "o:f:hV", known, NULL)) != -1;) {
        if (code == 'h' || code == 'V') {
            exit((code == 'h' ? fputs(HELP, stdout) : printf("mfss %s\n", mfss_version())) < 0);
        }
        if (code == '?') {
            refuse("that is not how an option is given", "");
        }
        *(code == 'o' ? &own->output : &own->format) = optarg;
    }
    if (count - optind != 2) {
        refuse("it takes a command and one study file", "");
    }
    own->command = arguments[optind], own->file = arguments[optind + 1];
    if (strcmp(own->command, "report") == 0) {
        choose_report(own);
    } else if (strcmp(own->command, "runs") == 0) {
        own->write = mfss_result_write_runs;
    } else if (strcmp(own->command, "status") != 0) {
        refuse("there is no command ", own->command);
    }
    if ((own->output && !own->write) || (own->format && strcmp(own->command, "report") != 0)) {
        refuse("that option does not go with ", own->command);
    }
    own->output = own->output && strcmp(own->output, "-") != 0 ? own->output : STANDARD_OUTPUT;
}

static bool is_same_file(const char *one, const char *other) {
    struct stat first, second;
    return stat(one, &first) == 0 && stat(other, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

int main(int count, char **arguments) {
    static request own;
    refuse_commands_of_package(count > 1 ? arguments[1] : "");
    parse(count, arguments, &own);
    if (is_same_file(own.file, own.output)) {
        refuse("that would overwrite the study file ", own.file);
    }
    mfss_result *result;
    mfss_status status = mfss_read_study(own.file, &result);
    if (status == MFSS_OK && !own.write) {
        mf_print_status(result);
    } else if (status == MFSS_OK && (status = own.write(result, own.output)) == MFSS_OK &&
               own.output == own.beside) {
        printf("The report is in %s\n", own.output);
    }
    mfss_result_destroy(result);
    if (status != MFSS_OK || fflush(stdout) != 0) {
        fprintf(stderr, "mfss: %s\n",
                status != MFSS_OK ? mfss_last_error() : "cannot write the output");
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
