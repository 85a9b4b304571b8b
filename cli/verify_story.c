/* The traces of a closed loop: scan by scan, what comes in, what fires and what goes out. */
#include "cli/row.h"
#include "cli/verify_loop.h"
#include "workbench/json.h"

/* Of a long trace, the text shows this many scans at each end. */
enum { SCANS_SHOWN = 20 };

static json_t *phrases_json(const holon_phrases_t *phrases) {
    json_t *list = json_array();
    for (int i = 0; i < phrases->count; i++) {
        json_array_append_new(list, holon_json_text(phrases->items[i]));
    }
    return list;
}

json_t *holon_story_json(const holon_finding_t *finding) {
    if (finding->possible != HOLON_YES) {
        return json_null();
    }
    json_t *scans = json_array();
    for (int i = 0; i < finding->story.count; i++) {
        const holon_scene_t *scene = &finding->story.scenes[i];
        json_array_append_new(scans, json_pack("{so so so}", "given", phrases_json(&scene->given),
                                               "fired", phrases_json(&scene->firings), "results",
                                               phrases_json(&scene->results)));
    }
    return scans;
}

static void print_scene(const holon_scene_t *scene, int number) {
    const holon_phrases_t *parts[] = {&scene->given, &scene->firings, &scene->results};
    static const char *const leads[] = {"", "fires ", "so "};
    char label[32] = "";
    holon_append(label, sizeof label, "  scan %d", number);
    holon_row_t row = holon_row_start(label);
    for (int part = 0; part < HOLON_COUNT(parts); part++) {
        for (int i = 0; i < parts[part]->count; i++) {
            if (!holon_row_shows(&row)) {
                continue;
            }
            holon_row_add(&row, i == 0 ? "; " : ", ", "%s%s", i == 0 ? leads[part] : "",
                          parts[part]->items[i]);
        }
        holon_row_end_list(&row);
    }
    if (row.pieces == 0) {
        holon_row_add(&row, "", "nothing changes");
    }
    holon_row_end(&row);
}

void holon_story_print(const holon_finding_t *finding) {
    int count = finding->possible == HOLON_YES ? finding->story.count : 0;
    for (int i = 0; i < count; i++) {
        if (i < SCANS_SHOWN || i >= count - SCANS_SHOWN) {
            print_scene(&finding->story.scenes[i], i + 1);
        } else if (i == SCANS_SHOWN) {
            holon_row_print("  ...", "%d more scans; see --json", count - 2 * SCANS_SHOWN);
        }
    }
    if (count > 0 && finding->roundabout) {
        holon_row_print("  note", "a limit ended the search for a shorter trace");
    }
}
