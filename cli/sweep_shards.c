/* Which share of a sweep this process does, and the joining of the shares. */
#include <glob.h>
#include <string.h>
#include <unistd.h>

#include "cli/sweep.h"

const holon_option_t holon_option_shard = {
    "--shard", "K/N", "do share K of N; default the rank from mpirun or Slurm"};
const holon_option_t holon_option_merge = {
    "--merge", NULL, "join the files of shards: those named, or those beside OUT"};

/* Gives "runs.shard-2-of-8.csv" for "runs.csv" and "2-of-8". */
static const char *shard_path(holon_arena_t *arena, const char *path, const char *which) {
    const char *name = strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
    const char *ending = strrchr(name, '.') != NULL ? strrchr(name, '.') : name + strlen(name);
    return holon_arena_format(arena, "%.*s.shard-%s%s", (int)(ending - path), path, which, ending);
}

const char *holon_sweep_find_share(holon_sweep_t *sweep, const char **path) {
    holon_arena_t *arena = sweep->study.arena;
    const char *given = holon_argument(sweep->arguments, &holon_option_shard);
    if (given != NULL && !holon_shard_parse(given, &sweep->shard)) {
        return holon_arena_format(arena, "--shard takes K/N with K from 1 to N, not '%s'", given);
    }
    const char *problem = given == NULL ? holon_shard_from_launcher(&sweep->shard) : NULL;
    if (problem != NULL) {
        return holon_arena_format(arena, "%s; give --shard K/N", problem);
    }
    if (sweep->shard.count > 1 && !holon_sweep_can_resume(*path)) {
        return "this process does only a share of the runs, so it needs -o FILE.csv";
    }
    if (sweep->shard.count > 1) {
        *path = shard_path(
            arena, *path,
            holon_arena_format(arena, "%d-of-%d", sweep->shard.index + 1, sweep->shard.count));
    }
    return NULL;
}

/* Takes the files of the shards that were given this path as their OUT. */
static const char *merge_beside(holon_study_t *study, const char *path) {
    char *escaped = holon_arena_alloc(study->arena, 2 * strlen(path) + 1, 1);
    char *to = escaped;
    for (const char *at = path; *at != '\0'; *to++ = *at++) {
        to = strchr("*?[\\", *at) != NULL ? stpcpy(to, "\\") : to;
    }
    glob_t found = {0};
    const char *problem = NULL;
    if (glob(shard_path(study->arena, escaped, "[0-9]*-of-*[0-9]"), 0, NULL, &found) != 0) {
        problem = holon_arena_format(study->arena, "found no shard of %s, such as %s", path,
                                     shard_path(study->arena, path, "1-of-2"));
    }
    for (size_t i = 0; i < found.gl_pathc && problem == NULL; i++) {
        problem = holon_study_merge(study, found.gl_pathv[i]);
    }
    globfree(&found);
    return problem;
}

static const char *find_missing(const holon_study_t *study) {
    enum { MOST_LISTED = 8 };
    char list[200] = "";
    int count = 0;
    for (int i = 0; i < study->run_count; i++) {
        if (study->runs[i].status == HOLON_RUN_PENDING && count++ < MOST_LISTED) {
            holon_append(list, sizeof list, "%s%d", count > 1 ? ", " : "", i + 1);
        }
    }
    return count == 0 ? NULL
                      : holon_arena_format(study->arena,
                                           "%d of the %d runs are missing (%s%s); a shard is "
                                           "absent or has not finished",
                                           count, study->run_count, list,
                                           count > MOST_LISTED ? ", ..." : "");
}

bool holon_sweep_gather(holon_sweep_t *sweep, const char *path) {
    const holon_arguments_t *arguments = sweep->arguments;
    holon_study_t *study = &sweep->study;
    const char *problem = NULL;
    for (int i = 1; i < arguments->operand_count && problem == NULL; i++) {
        const char *file = arguments->operands[i];
        problem =
            access(file, F_OK) == 0 ? holon_study_merge(study, file) : merge_beside(study, file);
    }
    if (arguments->operand_count == 1 && !holon_sweep_can_resume(path)) {
        problem = "--merge needs the shards' files, or the -o that they were given";
    } else if (arguments->operand_count == 1) {
        problem = merge_beside(study, path);
    }
    return holon_sweep_accept(sweep, problem != NULL ? problem : find_missing(study));
}
