/* Runs the waterworks inside a program, with a strategy and a driver of its own.
 *
 *   example-embed scenarios/waterworks.yaml
 *
 * The north station asks more for its water as the day goes on, and the well's process is modelled
 * here instead of in the scenario. */
#include <holon/holon.h>
#include <stdio.h>

typedef struct {
    int flow_channel;
    int running_channel;
    int speed_channel;
    int pump_channel;
    double flow;
    double speed;
    double pump;
} well_t;

static void well_read(void *self, int64_t now, double *inputs) {
    well_t *well = self;
    (void)now;
    well->flow += 0.05 * (0.54 * well->speed * well->pump - well->flow);
    inputs[well->flow_channel] = well->flow;
    inputs[well->running_channel] = well->pump;
}

static void well_write(void *self, int64_t now, const double *outputs) {
    well_t *well = self;
    (void)now;
    well->speed = outputs[well->speed_channel];
    well->pump = outputs[well->pump_channel];
}

static void peak_tariff(void *context, double time_s, holon_activity_terms_t *terms) {
    (void)context;
    terms->cost *= time_s < 30 ? 1 : 3;
}

static void print_story(void *context, double time_s, const char *who, const char *text) {
    (void)context;
    printf("%7.1f s  %s: %s\n", time_s, who, text);
}

int main(int count, char **words) {
    char errors[2000] = "usage: example-embed waterworks.yaml\n";
    const char *settings[] = {"town.water=80", NULL};
    holon_sim_t *sim =
        count == 2 ? holon_sim_open(words[1], settings, errors, sizeof errors) : NULL;
    if (sim == NULL) {
        (void)fputs(errors, stderr);
        return 2;
    }
    well_t well = {.flow_channel = holon_sim_input_channel(sim, "well", "flow"),
                   .running_channel = holon_sim_input_channel(sim, "well", "pump.running"),
                   .speed_channel = holon_sim_output_channel(sim, "well", "speed"),
                   .pump_channel = holon_sim_output_channel(sim, "well", "pump.output")};
    holon_sim_set_driver(sim, "well",
                         &(holon_driver_t){.self = &well, .read = well_read, .write = well_write});
    holon_sim_set_strategy(sim, "north", &(holon_strategy_t){.quote = peak_tariff});
    holon_sim_listen(sim, print_story, NULL);

    holon_sim_run_until(sim, 60);
    holon_sim_write(sim, holon_sim_signal(sim, "town.water"), 90);
    holon_sim_run_until(sim, 110);
    printf("the well gives %.1f m3/h\n", holon_sim_read(sim, holon_sim_signal(sim, "well.flow")));
    holon_sim_close(&sim);
    return 0;
}
