/* The reader of job-shop files. The bytes serve as the file's name too. */
#include "fuzz.h"

#include "workbench/import/shop_scenario.h"

enum { MAX_NAME_BYTES = 255, SURELY_LOADABLE_CHOICES = 5000 };

static void check_shop(const holon_job_shop_t *shop, holon_diagnostics_t *diagnostics) {
    for (int i = 0; i < shop->choice_count; i++) {
        int machine = shop->choices[i].machine - shop->first_machine;
        promise(machine >= 0 && machine < shop->machine_count, "every machine is a unit");
    }
    char *text = holon_shop_scenario(shop, diagnostics);
    promise(text != NULL || shop->choice_count > SURELY_LOADABLE_CHOICES, "the scenario loads");
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    const char *bytes = (const char *)data;
    holon_source_t source = {
        holon_arena_text(arena, bytes, size < MAX_NAME_BYTES ? size : MAX_NAME_BYTES), bytes, size};
    holon_job_shop_t shop;
    bool accepted = holon_job_shop_read(arena, &source, HOLON_LAYOUT_ANY, &shop, diagnostics);
    promise(accepted == (holon_diagnostics_count(diagnostics) == 0), "a refusal has a reason");
    if (accepted) {
        check_shop(&shop, diagnostics);
    }
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
    return 0;
}
