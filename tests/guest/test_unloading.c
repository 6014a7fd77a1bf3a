/* dlopen, a study and dlclose, again and again, in a host that links neither libmfss nor what it
   needs. Its argument is the plug-in. */
#include <dirent.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { ROUNDS = 6 };

typedef struct visit {
    const char *plugin, *path;
    double probability;
} visit;

/* On a thread that ends after the dlclose, when any of its destructors would run. */
static void *load_study_and_unload(void *context) {
    visit *own = context;
    void *plugin = dlopen(own->plugin, RTLD_NOW | RTLD_LOCAL);
    double (*probability)(const char *) =
        plugin ? (double (*)(const char *))dlsym(plugin, "plugin_probability") : NULL;
    remove(own->path);
    own->probability = probability ? probability(own->path) : 0;
    if (!probability || dlclose(plugin) != 0) {
        fprintf(stderr, "%s\n", dlerror());
        exit(1);
    }
    remove(own->path);
    return NULL;
}

static int count_entries(const char *path) {
    int count = 0;
    DIR *folder = opendir(path);
    while (folder && readdir(folder)) {
        count++;
    }
    return folder && closedir(folder) == 0 ? count : 0;
}

int main(int count, char **arguments) {
    char path[512];
    const char *folder = getenv("TMPDIR");
    snprintf(path, sizeof path, "%s/mfss-unloading-%d", folder ? folder : "/tmp", (int)getpid());
    double first_probability = 0;
    int first_files = 0;
    for (int round = 0; count == 2 && round < ROUNDS; round++) {
        visit own = {arguments[1], path, 0};
        pthread_t thread;
        if (pthread_create(&thread, NULL, load_study_and_unload, &own) ||
            pthread_join(thread, NULL)) {
            return 1;
        }
        int files = count_entries("/proc/self/fd");
        printf("round %d: probability %.17g, %d open files\n", round, own.probability, files);
        if (round == 0) {
            first_probability = own.probability, first_files = files;
        }
        if (own.probability != first_probability || files != first_files) {
            return 1;
        }
    }
    return first_probability > 0 ? 0 : 1;
}
