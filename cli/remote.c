#include "cli/remote.h"

#include <pwd.h>

#include "agents/post.h"
#include "cli/process.h"
#include "coordinator/addresses.h"

enum { PATIENCE_MS = 5000, RELOAD_PATIENCE_MS = 20000 };

const holon_option_t holon_option_as = {
    "--as", "NAME", "whose key to use, if the folder has several operators' secrets"};
const holon_option_t holon_option_run = {
    "--run", "PID", "which 'holon run' to talk to, if there are several; 0 for the deployed units"};

/* Returns NULL with no complaint if there is no run to talk to. */
static const char **find_run(const holon_remote_t *remote, bool *failed) {
    holon_run_t runs[HOLON_MAX_RUNS];
    int64_t wanted = -1;
    char pids[200] = "";
    *failed = !holon_argument_integer(remote->arguments, &holon_option_run, 0, INT32_MAX, &wanted);
    int count =
        *failed || wanted == 0 ? 0 : holon_directory_search(remote->arena, remote->scenario, runs);
    for (int i = 0; i < count; i++) {
        if (runs[i].pid == wanted || (count == 1 && wanted < 0)) {
            return runs[i].addresses;
        }
        holon_append(pids, sizeof pids, " %d", (int)runs[i].pid);
    }
    if (count > 0 || wanted > 0) {
        holon_complain(remote->arguments, "choose a run of this scenario with --run; there are:%s",
                       count > 0 ? pids : " none");
        *failed = true;
    }
    return NULL;
}

/* Returns the name of the one person whose secret is here, an operator before a viewer. */
static const char *own_name(const holon_remote_t *remote) {
    const char *found = holon_argument(remote->arguments, &holon_option_as);
    for (holon_holder_role_t role = HOLON_HOLDER_OPERATOR;
         role <= HOLON_HOLDER_VIEWER && found == NULL; role++) {
        for (int i = 0; i < holon_names_count(remote->keys->by_name); i++) {
            const holon_holder_t *holder = holon_names_value(remote->keys->by_name, i);
            if (holder->role != role ||
                access(holon_keys_path(remote->keys, holder->name), R_OK) != 0) {
                continue;
            }
            if (found != NULL) {
                holon_complain(remote->arguments,
                               "%s has the secrets of both %s and %s; say which with --as",
                               remote->keys->folder, found, holder->name);
                return NULL;
            }
            found = holder->name;
        }
    }
    if (found == NULL) {
        holon_complain(remote->arguments,
                       "%s has no operator's or viewer's secret that you can read",
                       remote->keys->folder);
    }
    return found;
}

static bool take_keys(holon_remote_t *remote, const holon_scenario_t *scenario, const char *folder,
                      holon_contact_t *contacts) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    remote->keys = holon_keys_load(folder, false, diagnostics);
    const char *name = remote->keys != NULL ? own_name(remote) : NULL;
    bool taken = name != NULL &&
                 holon_keys_secret(remote->keys, name, &remote->pair, diagnostics) &&
                 holon_keys_cover(remote->keys, scenario, diagnostics);
    for (int i = 0; taken && i < scenario->unit_count; i++) {
        contacts[i].key =
            ((const holon_holder_t *)holon_names_get(remote->keys->by_name, contacts[i].name))->key;
    }
    remote->config.keys = &remote->pair;
    holon_flush_diagnostics(&diagnostics);
    return taken;
}

static const char *describe_user(holon_arena_t *arena) {
    const struct passwd *user = getpwuid(getuid());
    char host[256] = "";
    (void)gethostname(host, sizeof host - 1);
    return holon_arena_format(arena, "%s@%s", user != NULL ? user->pw_name : "?", host);
}

bool holon_remote_address(holon_remote_t *remote, const holon_scenario_t *scenario,
                          const char *const *addresses, const char *keys_folder) {
    holon_contact_t *contacts =
        holon_arena_alloc(remote->arena, scenario->unit_count, sizeof *contacts);
    for (int i = 0; i < scenario->unit_count; i++) {
        contacts[i] = (holon_contact_t){scenario->units[i]->name, addresses[i], NULL};
    }
    remote->config = (holon_client_config_t){scenario->name, contacts, scenario->unit_count, NULL};
    return keys_folder == NULL || take_keys(remote, scenario, keys_folder, contacts);
}

bool holon_remote_open(holon_remote_t *remote, const holon_arguments_t *arguments) {
    *remote = (holon_remote_t){
        .arguments = arguments, .scenario = holon_cli_load(arguments), .arena = holon_arena_new()};
    const holon_scenario_t *scenario = remote->scenario;
    bool failed = scenario == NULL;
    const char **addresses = failed ? NULL : find_run(remote, &failed);
    if (failed) {
        return false;
    }
    /* A run uses keys only when it is told to, and deployed units whenever they have them. */
    const char *folder = addresses != NULL ? holon_argument(arguments, &holon_option_keys)
                                           : holon_cli_keys_folder(arguments, remote->arena);
    addresses = addresses != NULL ? addresses
                                  : holon_cli_addresses(arguments, remote->arena, scenario, folder);
    if (addresses == NULL || !holon_remote_address(remote, scenario, addresses, folder)) {
        return false;
    }
    remote->who = describe_user(remote->arena);
    holon_raise_descriptor_limit();
    remote->client = holon_checked(holon_client_new(&remote->config));
    return true;
}

void holon_remote_close(holon_remote_t *remote) {
    holon_client_destroy(&remote->client);
    holon_keys_destroy(&remote->keys);
    holon_arena_destroy(&remote->arena);
    holon_scenario_destroy(&remote->scenario);
}

int holon_remote_main(const holon_arguments_t *arguments, int (*act)(holon_remote_t *remote)) {
    holon_remote_t remote;
    int status = holon_remote_open(&remote, arguments) ? act(&remote) : HOLON_EXIT_USAGE;
    holon_remote_close(&remote);
    return status;
}

typedef struct {
    holon_arena_t *arena;
    holon_answer_t **awaited; /* per unit */
    uint64_t *ids;
    int count;
} waiting_t;

static void take_answer(void *context, int unit, const Holon__Reply *reply, const char *problem) {
    waiting_t *waiting = context;
    if (waiting->awaited[unit] != NULL && (reply == NULL || reply->id == waiting->ids[unit])) {
        *waiting->awaited[unit] = (holon_answer_t){
            reply != NULL ? holon_message_copy_into(waiting->arena, &reply->base) : NULL, problem};
        waiting->awaited[unit] = NULL;
        waiting->count--;
    }
}

holon_answer_t *holon_remote_ask(holon_remote_t *remote, holon_indices_t units,
                                 Holon__Request *request) {
    int all = remote->scenario->unit_count;
    holon_answer_t *answers = holon_arena_alloc(remote->arena, units.count, sizeof *answers);
    waiting_t waiting = {remote->arena,
                         holon_arena_alloc(remote->arena, all, sizeof(holon_answer_t *)),
                         holon_arena_alloc(remote->arena, all, sizeof(uint64_t)), units.count};
    int64_t deadline =
        zclock_mono() +
        (request->what_case == HOLON__REQUEST__WHAT_RELOAD ? RELOAD_PATIENCE_MS : PATIENCE_MS);
    request->who = (char *)remote->who;
    for (int i = 0; i < units.count; i++) {
        answers[i].problem = request->what_case == HOLON__REQUEST__WHAT_LOOK
                                 ? "it does not answer"
                                 : "it does not answer, so the command may or may not be in force";
        waiting.awaited[units.items[i]] = &answers[i];
        waiting.ids[units.items[i]] = holon_client_ask(remote->client, units.items[i], request);
    }
    while (waiting.count > 0 && zclock_mono() < deadline) {
        holon_client_wait(remote->client, PATIENCE_MS, -1, take_answer, &waiting);
    }
    for (int i = 0; i < all; i++) {
        if (waiting.awaited[i] != NULL) {
            holon_client_hang_up(remote->client, i);
        }
    }
    return answers;
}

int holon_remote_judge(const holon_remote_t *remote, int unit, const holon_answer_t *answer) {
    const holon_contact_t *contact = &remote->config.units[unit];
    if (answer->reply == NULL) {
        holon_complain(remote->arguments, "cannot reach %s at %s: %s", contact->name,
                       contact->address, answer->problem);
        return HOLON_EXIT_FAILED;
    }
    if (!answer->reply->ok || answer->reply->text[0] != '\0') {
        holon_complain(remote->arguments, "%s %s: %s", contact->name,
                       answer->reply->ok ? "notes" : "refuses", answer->reply->text);
    }
    return answer->reply->ok ? HOLON_EXIT_OK : HOLON_EXIT_USAGE;
}

holon_indices_t holon_remote_units(const holon_remote_t *remote, int first) {
    const holon_arguments_t *arguments = remote->arguments;
    int all = remote->scenario->unit_count;
    bool *named = holon_arena_alloc(remote->arena, all, sizeof *named);
    holon_indices_t units = {holon_arena_alloc(remote->arena, all, sizeof(int)), 0};
    for (int i = first; i < arguments->operand_count; i++) {
        const holon_unit_def_t *unit =
            holon_cli_unit(arguments, remote->scenario, arguments->operands[i]);
        if (unit == NULL) {
            return units;
        }
        named[unit->number] = true;
    }
    for (int i = 0; i < all; i++) {
        if (named[i] || first >= arguments->operand_count) {
            units.items[units.count++] = i;
        }
    }
    return units;
}
