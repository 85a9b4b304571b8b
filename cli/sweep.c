/* holon sweep */
#include "cli/sweep.h"

#include <string.h>
#include <sys/stat.h>

#include "cli/commands.h"
#include "cli/session.h"
#include "coordinator/batch/pool.h"
#include "workbench/study/page.h"
#include "workbench/study/summary.h"

static const holon_option_t jobs = {"--jobs", "N", "runs at once; default one per core"};
static const holon_option_t short_jobs = {"-j", "N", NULL};
static const holon_option_t report = {"--report", "FILE.html",
                                      "write the means, intervals and plots as one page"};
static const holon_option_t restart = {"--restart", NULL,
                                       "discard the rows in OUT instead of resuming"};
static const holon_option_t resume = {"--resume", NULL, NULL}; /* as it does anyway */

bool holon_sweep_accept(const holon_sweep_t *sweep, const char *problem) {
    if (problem != NULL) {
        holon_complain(sweep->arguments, "%s", problem);
    }
    return problem == NULL;
}

static const char *given(const holon_sweep_t *sweep, const holon_option_t *option) {
    return holon_argument(sweep->arguments, option);
}

bool holon_sweep_can_resume(const char *path) {
    struct stat status;
    return path != NULL && !holon_is_dash(path) &&
           (stat(path, &status) != 0 || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode));
}

static bool open_store(holon_sweep_t *sweep, const char *path) {
    if (!holon_sweep_can_resume(path)) {
        return true;
    }
    if (!holon_output_spares_inputs(sweep->arguments, path, sweep->scenario)) {
        return false;
    }
    const char *problem =
        holon_study_store_open(&sweep->store, &sweep->study, path, given(sweep, &restart) != NULL);
    if (problem != NULL && sweep->store.foreign) {
        holon_complain(sweep->arguments, "%s; give another -o, or --restart to discard that file",
                       problem);
        return false;
    }
    return holon_sweep_accept(sweep, problem);
}

static bool open_report(const holon_sweep_t *sweep, holon_output_file_t *page) {
    const char *path = given(sweep, &report);
    if (path != NULL && sweep->store.file != NULL && holon_is_same_file(path, sweep->store.path)) {
        return holon_sweep_accept(sweep, "the report would overwrite the rows; give two files");
    }
    return path == NULL || holon_output_replace(page, sweep->arguments, path, sweep->scenario);
}

static bool stream_rows(const holon_sweep_t *sweep) {
    const char *path = given(sweep, &holon_option_output);
    holon_output_file_t rows = {0};
    if (path == NULL || holon_sweep_can_resume(path)) {
        return true;
    }
    if (!holon_output_replace(&rows, sweep->arguments, path, sweep->scenario)) {
        return false;
    }
    holon_rows_write_all(rows.file, &sweep->study);
    return holon_output_close(&rows);
}

static int conclude(const holon_sweep_t *sweep, holon_output_file_t *page) {
    const holon_study_t *study = &sweep->study;
    if (page->file != NULL) {
        holon_study_page_write(page->file, study);
    }
    holon_sweep_print_problems(study);
    if (given(sweep, &holon_option_json) != NULL) {
        holon_sweep_print_json(sweep);
    } else if (!holon_is_dash(given(sweep, &holon_option_output)) && page->file != stdout) {
        holon_sweep_print(sweep);
    }
    if (holon_study_tally(study, -1, HOLON_RUN_FAILED) > 0) {
        return HOLON_EXIT_FAILED;
    }
    return holon_study_tally(study, -1, HOLON_RUN_UNMET) > 0 ? HOLON_EXIT_UNMET : HOLON_EXIT_OK;
}

/* Always a success, since a launcher ends every rank when one fails. */
static int conclude_shard(const holon_sweep_t *sweep) {
    const holon_study_t *study = &sweep->study;
    int runs = study->run_count - holon_study_tally(study, -1, HOLON_RUN_PENDING);
    holon_sweep_print_problems(study);
    if (given(sweep, &holon_option_json) != NULL) {
        holon_json_print(json_pack("{sb si si si so}", "ok", true, "shard", sweep->shard.index + 1,
                                   "shards", sweep->shard.count, "runs", runs, "file",
                                   holon_json_text(sweep->store.path)));
    } else {
        printf("shard %d of %d: %s holds %d of the %d runs; --merge joins the shards%s\n",
               sweep->shard.index + 1, sweep->shard.count, sweep->store.path, runs,
               study->run_count, given(sweep, &report) != NULL ? " and writes the report" : "");
    }
    return HOLON_EXIT_OK;
}

/* Does the runs that are missing, which after a merge are none. */
static int complete(holon_sweep_t *sweep, int workers) {
    holon_output_file_t page = {0};
    bool whole = sweep->shard.count == 1;
    int status = HOLON_EXIT_USAGE;
    if (!whole || open_report(sweep, &page)) {
        bool done = given(sweep, &holon_option_merge) != NULL || holon_sweep_run(sweep, workers);
        done &= holon_sweep_accept(sweep, holon_study_store_close(&sweep->store));
        done &= stream_rows(sweep);
        status = !done ? HOLON_EXIT_FAILED : whole ? conclude(sweep, &page) : conclude_shard(sweep);
    }
    holon_study_store_close(&sweep->store);
    return holon_output_close(&page) ? status : HOLON_EXIT_FAILED;
}

static const char *check_usage(const holon_sweep_t *sweep) {
    const char *ending = strrchr(sweep->arguments->operands[0], '.');
    if (ending != NULL && strcmp(ending, ".csv") == 0) {
        return "the scenario comes first, with the options that the shards were given: "
               "holon sweep FILE --merge A.csv B.csv -o OUT";
    }
    if (given(sweep, &holon_option_merge) == NULL && sweep->arguments->operand_count > 1) {
        return "only --merge takes further files; put values with spaces in quotes, as in "
               "--vary 'k=1..9 step 2'";
    }
    if (given(sweep, &holon_option_merge) != NULL && given(sweep, &holon_option_shard) != NULL) {
        return "--merge joins all the shards, so it takes no --shard";
    }
    int printers = (given(sweep, &holon_option_json) != NULL) +
                   holon_is_dash(given(sweep, &holon_option_output)) +
                   holon_is_dash(given(sweep, &report));
    return printers > 1 ? "only one of the rows, the report and the JSON can go to standard output"
                        : NULL;
}

static int run_sweep(const holon_arguments_t *arguments) {
    holon_sweep_t sweep = {
        .arguments = arguments, .study.arena = holon_arena_new(), .shard = {0, 1}};
    const char *path = given(&sweep, &holon_option_output);
    bool merging = given(&sweep, &holon_option_merge) != NULL;
    int64_t workers = holon_earlier(holon_own_cores(), HOLON_MAX_WORKERS);
    bool ready = holon_sweep_accept(&sweep, check_usage(&sweep)) &&
                 holon_argument_integer(arguments, &short_jobs, 1, HOLON_MAX_WORKERS, &workers) &&
                 holon_argument_integer(arguments, &jobs, 1, HOLON_MAX_WORKERS, &workers) &&
                 (merging || holon_sweep_accept(&sweep, holon_sweep_find_share(&sweep, &path))) &&
                 holon_sweep_design(&sweep) && (!merging || holon_sweep_gather(&sweep, path)) &&
                 open_store(&sweep, path);
    int status = ready ? complete(&sweep, (int)workers) : HOLON_EXIT_USAGE;
    holon_scenario_destroy(&sweep.scenario);
    holon_arena_destroy(&sweep.study.arena);
    return status;
}

static const holon_option_t *const options[] = {&holon_option_vary,
                                                &holon_option_seeds,
                                                &holon_option_seed,
                                                &holon_option_set,
                                                &holon_option_duration,
                                                &holon_option_warmup,
                                                &holon_option_fluid,
                                                &holon_option_best,
                                                &holon_option_maximize,
                                                &holon_option_minimize,
                                                &holon_option_output,
                                                &report,
                                                &holon_option_json,
                                                &jobs,
                                                &short_jobs,
                                                &restart,
                                                &resume,
                                                &holon_option_shard,
                                                &holon_option_merge,
                                                NULL};

const holon_program_t holon_command_sweep = {
    "holon sweep", "FILE [SHARD...]",
    "Simulates a scenario over ranges of values and seeds, and compares its metrics.\n"
    "OUT gets a CSV row per run; the same command resumes a study that was interrupted.",
    options, run_sweep};
