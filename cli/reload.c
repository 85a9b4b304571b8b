/* holon reload */
#include "cli/commands.h"
#include "cli/remote.h"

static const holon_option_t trial = {"--trial", NULL, "only ask whether the units would take it"};

static int ask_all(holon_remote_t *remote, holon_indices_t units, Holon__Request *request) {
    const holon_answer_t *answers = holon_remote_ask(remote, units, request);
    int worst = HOLON_EXIT_OK;
    for (int i = 0; i < units.count; i++) {
        int status = holon_remote_judge(remote, units.items[i], &answers[i]);
        worst = status > worst ? status : worst;
        if (status == HOLON_EXIT_OK && !request->reload->trial) {
            printf("%s: reloaded\n", remote->scenario->units[units.items[i]]->name);
        }
    }
    return worst;
}

static void add_files(const holon_remote_t *remote, Holon__Request__Reload *reload) {
    const holon_load_options_t *inputs = &remote->scenario->inputs;
    reload->files = holon_arena_alloc(remote->arena, inputs->source_count,
                                      sizeof(Holon__Request__Reload__File *));
    for (int i = 0; i < inputs->source_count; i++) {
        Holon__Request__Reload__File *file = reload->files[reload->n_files++] =
            holon_arena_alloc(remote->arena, 1, sizeof *file);
        holon__request__reload__file__init(file);
        file->path = (char *)inputs->sources[i].path;
        file->content =
            (ProtobufCBinaryData){inputs->sources[i].size, (uint8_t *)inputs->sources[i].bytes};
    }
}

/* Every unit is asked first, so that one that refuses leaves them all as they were. */
static int send_files(holon_remote_t *remote) {
    holon_indices_t units = holon_remote_units(remote, 1);
    if (units.count == 0) {
        return HOLON_EXIT_USAGE;
    }
    Holon__Request__Reload reload = HOLON__REQUEST__RELOAD__INIT;
    Holon__Request request = HOLON__REQUEST__INIT;
    request.what_case = HOLON__REQUEST__WHAT_RELOAD;
    request.reload = &reload;
    reload.trial = true;
    add_files(remote, &reload);
    if (holon__request__get_packed_size(&request) >
        HOLON_MAX_MESSAGE_BYTES - 2 * HOLON_MAX_TEXT_BYTES) {
        holon_complain(
            remote->arguments,
            "the files pass the limit of 4 MiB for one message; restart the units instead");
        return HOLON_EXIT_FAILED;
    }
    int status = ask_all(remote, units, &request);
    if (status != HOLON_EXIT_OK || holon_has_argument(remote->arguments, &trial)) {
        printf("%s; the old logic runs on\n",
               status == HOLON_EXIT_OK ? "every unit would take it" : "nothing was reloaded");
        return status;
    }
    reload.trial = false;
    return ask_all(remote, units, &request);
}

static int reload(const holon_arguments_t *arguments) {
    return holon_remote_main(arguments, send_files);
}

static const holon_option_t *const options[] = {&trial, HOLON_REMOTE_OPTIONS, NULL};

const holon_program_t holon_command_reload = {
    "holon reload", "FILE [UNIT...]", "Gives running units the file's logic, between two scans.",
    options, reload};
