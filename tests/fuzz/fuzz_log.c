/* The reader of signal logs. */
#include "fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

#include "workbench/diagnose/log/log.h"

static int read_through(holon_log_t *log) {
    int count = 0;
    holon_time_t before = 0;
    char text[400] = "";
    for (holon_moment_t moment; holon_log_next(log, &moment); count++) {
        promise(moment.time >= before, "time never runs backwards");
        promise(moment.change_count <= holon_log_signal_count(log), "a signal changes once");
        before = moment.time;
    }
    holon_log_describe(log, text, sizeof(text));
    holon_log_date(log, before, text, sizeof(text));
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    int file = memfd_create("log", 0);
    promise(write(file, data, size) == (ssize_t)size, "the input is written");
    char path[64] = "";
    holon_append(path, sizeof(path), "/proc/self/fd/%d", file);
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_log_options_t options = {.backwards = (holon_backwards_t)(size % 4)};
    holon_log_t *log = holon_log_open(path, &options, diagnostics);
    promise(holon_diagnostics_count(diagnostics) == (log == NULL), "a refusal has one reason");
    if (log != NULL) {
        int count = read_through(log);
        promise(!holon_log_rewind(log, NULL) || read_through(log) == count,
                "it reads the same again");
    }
    holon_log_close(&log);
    holon_diagnostics_destroy(&diagnostics);
    (void)close(file);
    return 0;
}
