#include "coordinator/scada/mqtt_library.h"

#include <dlfcn.h>
#include <pthread.h>

#include "model/text.h"

enum { PROBLEM_BYTES = 200 };

static holon_mosquitto_t calls;
static char problem[PROBLEM_BYTES];

static void *find(void *library, const char *name) {
    void *function = library != NULL ? dlsym(library, name) : NULL;
    if (function == NULL && problem[0] == '\0') {
        holon_append(problem, sizeof problem, "%s", dlerror());
    }
    return function;
}

#define FIND(name) calls.name = find(library, "mosquitto_" #name)

static void load(void) {
    void *library = dlopen("libmosquitto.so.1", RTLD_NOW);
    HOLON_MOSQUITTO_CALLS(FIND);
    if (problem[0] == '\0') {
        calls.lib_init();
    }
}

const holon_mosquitto_t *holon_mosquitto_load(char *error, size_t size) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    if (problem[0] != '\0') {
        holon_append(error, size, "cannot load the library for MQTT: %s", problem);
        return NULL;
    }
    return &calls;
}
