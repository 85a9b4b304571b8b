#include "coordinator/batch/shard.h"

#include <ctype.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "model/memory.h"

/* Reads digits up to `end`. Returns -1 for anything else. */
static long read_count(const char *text, char end, char **rest) {
    long count = strtol(text, rest, 10);
    return isdigit((unsigned char)text[0]) && **rest == end && count <= INT_MAX ? count : -1;
}

static bool is_set(const char *name) {
    const char *text = getenv(name);
    return text != NULL && text[0] != '\0';
}

static long variable(const char *name, long absent) {
    const char *text = getenv(name);
    char *rest = NULL;
    return text != NULL && text[0] != '\0' ? read_count(text, '\0', &rest) : absent;
}

/* Splits the shard further. */
static bool divide(holon_shard_t *shard, long index, long count) {
    if (index < 0 || index >= count || count > HOLON_MAX_SHARDS / shard->count) {
        return false;
    }
    *shard = (holon_shard_t){(int)(shard->index * count + index), (int)(shard->count * count)};
    return true;
}

bool holon_shard_parse(const char *text, holon_shard_t *shard) {
    char *rest = NULL;
    long number = read_count(text, '/', &rest);
    *shard = (holon_shard_t){0, 1};
    return number > 0 && divide(shard, number - 1, read_count(rest + 1, '\0', &rest));
}

static bool divide_by_array(holon_shard_t *shard) {
    long task = variable("SLURM_ARRAY_TASK_ID", -1);
    long first = variable("SLURM_ARRAY_TASK_MIN", 0);
    long step = variable("SLURM_ARRAY_TASK_STEP", 1);
    long count = variable("SLURM_ARRAY_TASK_COUNT", 0);
    long last = variable("SLURM_ARRAY_TASK_MAX", first + (count - 1) * step);
    if (first < 0 || step < 1 || task < first || task > last || (task - first) % step != 0) {
        return false;
    }
    long span = (last - first) / step + 1;
    return (count == 0 || count == span) && divide(shard, (task - first) / step, span);
}

/* A batch script has the variables of task 0 as well, but it runs only once. */
static bool is_slurm_task(void) {
    return is_set("SLURM_STEP_ID") || is_set("SLURM_STEPID") || is_set("SLURM_STEP_NUM_TASKS") ||
           !is_set("SLURM_JOB_ID");
}

const char *holon_shard_from_launcher(holon_shard_t *shard) {
    static const char *const pairs[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                           {"PMI_RANK", "PMI_SIZE"},
                                           {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
                                           {"SLURM_PROCID", "SLURM_NTASKS"}};
    *shard = (holon_shard_t){0, 1};
    if (is_set("SLURM_ARRAY_TASK_ID") && !divide_by_array(shard)) {
        return "the tasks of this job array are not evenly spaced, or their number is not known";
    }
    for (int i = 0; i < HOLON_COUNT(pairs) - !is_slurm_task(); i++) {
        if (is_set(pairs[i][0]) && is_set(pairs[i][1])) {
            return divide(shard, variable(pairs[i][0], -1), variable(pairs[i][1], -1))
                       ? NULL
                       : "the launcher's rank does not fit its number of processes";
        }
    }
    return is_set(pairs[0][0]) || is_set(pairs[1][0])
               ? "the launcher gives a rank, but not the number of processes"
               : NULL;
}

int holon_own_cores(void) {
    cpu_set_t allowed;
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    long ranks = variable("OMPI_COMM_WORLD_LOCAL_SIZE", variable("MPI_LOCALNRANKS", 1));
    cores /= ranks > 1 ? ranks : 1;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) < cores) {
        cores = CPU_COUNT(&allowed);
    }
    return cores > 1 ? (int)cores : 1;
}
