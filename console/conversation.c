#include "console/conversation.h"

#include "workbench/json.h"

enum { MOST_MESSAGES = 20000, MOST_AGREEMENTS = 200, MOST_TASKS = 2000 };

struct holon_conversation {
    char
        *messages[MOST_MESSAGES]; /* a ring of JSON texts, which are far smaller than their trees */
    uint64_t message_count;
    json_t *agreements;
    json_t *tasks; /* by a key, in order of arrival */
};

holon_conversation_t *holon_conversation_new(void) {
    holon_conversation_t *conversation = holon_alloc(1, sizeof *conversation);
    conversation->agreements = json_array();
    conversation->tasks = json_object();
    return conversation;
}

void holon_conversation_destroy(holon_conversation_t **conversation) {
    holon_conversation_t *self = *conversation;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < MOST_MESSAGES; i++) {
        free(self->messages[i]);
    }
    json_decref(self->agreements);
    json_decref(self->tasks);
    free(self);
    *conversation = NULL;
}

static json_t *row_of(holon_conversation_t *conversation, const Holon__Task *task) {
    char key[3 * HOLON_MAX_TEXT_BYTES] = "";
    holon_append(key, sizeof key, "%s %s %u %u", task->goal, task->product, task->item, task->step);
    json_t *row = json_object_get(conversation->tasks, key);
    if (row == NULL) {
        if (json_object_size(conversation->tasks) == MOST_TASKS) {
            json_object_del(conversation->tasks,
                            json_object_iter_key(json_object_iter(conversation->tasks)));
        }
        row =
            json_pack("{so so sI sI so ss sn sn sn}", "goal", holon_json_text(task->goal),
                      "product", holon_json_text(task->product), "item", (json_int_t)task->item,
                      "step", (json_int_t)task->step, "operation", holon_json_text(task->operation),
                      "state", "planned", "first_plan", "plan", "actual");
        json_object_set_new_nocheck(conversation->tasks, key, row);
    }
    return row;
}

static json_t *span_of(const holon_seen_t *seen, const Holon__Note__Worked *worked) {
    return json_pack("{so sf sf}", "unit",
                     holon_json_text(worked->unit[0] != '\0' ? worked->unit : seen->def->name),
                     "start_s", holon_seen_time(seen, worked->start_ns), "end_s",
                     holon_seen_time(seen, worked->end_ns));
}

static void take_plan(holon_conversation_t *conversation, const holon_seen_t *seen,
                      const Holon__Note__Worked *worked) {
    json_t *row = row_of(conversation, worked->task);
    json_t *span = span_of(seen, worked);
    json_t *actual = json_object_get(row, "actual");
    if (json_is_null(json_object_get(row, "first_plan"))) {
        json_object_set(row, "first_plan", span);
    }
    json_object_set_new(row, "plan", span);
    bool given_up = strcmp(holon_json_text_at(row, "state"), "running") == 0 &&
                    json_number_value(json_object_get(actual, "start_s")) <
                        holon_seen_time(seen, worked->start_ns) - 1;
    if (given_up) {
        json_object_set_new(row, "state", json_string("planned"));
        json_object_set_new(row, "actual", json_null());
    }
}

/* The unit that does a task knows its times best; the leader's record serves if that was missed. */
static void take_work(holon_conversation_t *conversation, const holon_seen_t *seen,
                      const Holon__Note__Worked *worked) {
    json_t *row = row_of(conversation, worked->task);
    bool done = strcmp(holon_json_text_at(row, "state"), "done") == 0;
    if (!done || worked->stage == HOLON__NOTE__WORKED__STAGE__FINISHED) {
        json_object_set_new(row, "actual", span_of(seen, worked));
        json_object_set_new(
            row, "state",
            json_string(worked->stage == HOLON__NOTE__WORKED__STAGE__STARTED ? "running" : "done"));
    }
}

static void take_agreement(holon_conversation_t *conversation, const holon_seen_t *seen,
                           const Holon__Note *note) {
    const Holon__Note__Agreed *agreed = note->agreed;
    if (json_array_size(conversation->agreements) == MOST_AGREEMENTS) {
        json_array_remove(conversation->agreements, 0);
    }
    json_array_append_new(
        conversation->agreements,
        json_pack("{sf ss sI sf sI so so sb}", "time_s", holon_seen_time(seen, note->time_ns),
                  "leader", seen->def->name, "epoch", (json_int_t)agreed->epoch, "cost",
                  agreed->cost, "rounds", (json_int_t)agreed->rounds, "shortfall",
                  holon_json_amounts(agreed->shortfall, agreed->n_shortfall), "surplus",
                  holon_json_amounts(agreed->surplus, agreed->n_surplus), "converged",
                  agreed->converged));
}

void holon_conversation_add_note(holon_conversation_t *conversation, const holon_seen_t *seen,
                                 const Holon__Note *note) {
    if (note->what_case == HOLON__NOTE__WHAT_AGREED) {
        take_agreement(conversation, seen, note);
    } else if (note->what_case == HOLON__NOTE__WHAT_WORKED && note->worked->task != NULL) {
        take_work(conversation, seen, note->worked);
    }
    for (size_t i = 0; note->what_case == HOLON__NOTE__WHAT_PLANNED && i < note->planned->n_tasks;
         i++) {
        if (note->planned->tasks[i]->task != NULL) {
            take_plan(conversation, seen, note->planned->tasks[i]);
        }
    }
}

void holon_conversation_add_message(holon_conversation_t *conversation, const holon_seen_t *seen,
                                    const Holon__Status__Logged *message) {
    json_t *object =
        holon_json_envelope(&message->envelope, holon_seen_time(seen, message->time_ns));
    if (object != NULL) {
        char **slot = &conversation->messages[conversation->message_count++ % MOST_MESSAGES];
        free(*slot);
        *slot = holon_json_pack(object);
    }
}

json_t *holon_conversation_view(const holon_conversation_t *conversation, uint64_t from) {
    uint64_t count = conversation->message_count;
    uint64_t oldest = count > MOST_MESSAGES ? count - MOST_MESSAGES : 0;
    json_t *messages = json_array();
    json_t *tasks = json_array();
    for (uint64_t i = from < oldest || from > count ? oldest : from; i < count; i++) {
        json_array_append_new(messages,
                              json_loads(conversation->messages[i % MOST_MESSAGES], 0, NULL));
    }
    const char *key = NULL;
    json_t *row = NULL;
    json_object_foreach(conversation->tasks, key, row) {
        json_array_append(tasks, row);
    }
    return json_pack("{sO so so sI}", "agreements", conversation->agreements, "tasks", tasks,
                     "messages", messages, "next", (json_int_t)count);
}
