#include "model/schema.h"

#include "model/modbus.h"

#define SECTION(name, ...)                                                                         \
    {                                                                                              \
        .kind = HOLON_SHAPE_SECTION, .title = (name), .keys = (const holon_key_t[]) {              \
            __VA_ARGS__, {                                                                         \
                0                                                                                  \
            }                                                                                      \
        }                                                                                          \
    }
#define NAMED(shape) (&(const holon_shape_t){.kind = HOLON_SHAPE_NAMED, .item = (shape)})
#define TABLE(shape) (&(const holon_shape_t){.kind = HOLON_SHAPE_TABLE, .item = (shape)})
#define LIST(shape) (&(const holon_shape_t){.kind = HOLON_SHAPE_LIST, .item = (shape)})
#define EITHER(map, rest)                                                                          \
    (&(const holon_shape_t){.kind = HOLON_SHAPE_EITHER, .item = (map), .other = (rest)})
#define CHOICE(words) (&(const holon_shape_t){.kind = HOLON_SHAPE_CHOICE, .choices = (words)})
#define WORDS(...) CHOICE(((const char *const[]){__VA_ARGS__, NULL}))
#define COMMANDS LIST(EITHER(TABLE(&text), &text))
#define ARCS EITHER(TABLE(&text), LIST(&text))
#define DESCRIPTION                                                                                \
    { "description", &text, "Free text for the reader." }

const char *const holon_signal_types[] = {"bool", "int", "real", NULL};
const char *const holon_actuator_kinds[] = {"motor", "spring_valve", "double_valve",
                                            "reversing_motor", NULL};
const char *const holon_loop_modes[] = {"manual", "auto", "cascade", NULL};
const char *const holon_priorities[] = {"low", "medium", "high", "critical", NULL};

/* clang-format off */
static const holon_shape_t text = {.kind = HOLON_SHAPE_TEXT};
static const holon_shape_t flag = {.kind = HOLON_SHAPE_FLAG};

static const holon_shape_t scale = SECTION("a scale",
    {"from", LIST(&text), "Two raw values, such as [4, 20]."},
    {"to", LIST(&text), "The values that they stand for, such as [0, 100]."});

static const holon_shape_t input = SECTION("an input",
    {"type", CHOICE(holon_signal_types), "Default real."},
    {"unit", &text, "The unit of measurement."},
    {"initial", &text, "The raw value of a simulated input with no sensor."},
    {"scale", &scale, "Turns the raw value into engineering units."},
    {"valid", LIST(&text), "[low, high]; a value outside is bad."},
    {"above", &text, "A bool input is true above this value."},
    {"below", &text, "A bool input is true below this value."},
    {"hysteresis", &text, "How far the value must come back, or move, to count."},
    {"debounce", &text, "How long a change must last to count."},
    {"on_bad", &text, "hold (default), or the value to read while the input is bad."},
    DESCRIPTION);

static const holon_shape_t output = SECTION("an output",
    {"type", CHOICE(holon_signal_types), "Default real."},
    {"unit", &text, "The unit of measurement."},
    {"safe", &text, "The value at the start and in the safe state. Default 0 or false."},
    {"value", &text, "An expression that the output follows."},
    {"min", &text, "The lowest value written."},
    {"max", &text, "The highest value written."},
    DESCRIPTION);

static const holon_shape_t actuator = SECTION("an actuator",
    {"kind", CHOICE(holon_actuator_kinds), "The kind of device."},
    {"timeout", &text, "How long feedback may disagree with the output. Default travel + 5s."},
    {"travel", &text, "How long the simulated device takes to answer. Default 0."},
    {"permissives", LIST(&text), "Conditions that must all hold for the output to be on."},
    {"alarms", LIST(&text), "Conditions that latch a fault."},
    {"mode", WORDS("auto", "manual"), "The mode at the start."},
    DESCRIPTION);

static const holon_shape_t deviation = SECTION("a deviation alarm",
    {"limit", &text, "How far the measurement may be from the set point."},
    {"delay", &text, "How long it must be further than that."},
    {"priority", CHOICE(holon_priorities), "Default medium."});

static const holon_shape_t loop = SECTION("a loop",
    {"pv", &text, "The measurement."},
    {"sp", &text, "The set point."},
    {"out", &text, "The output that the loop drives."},
    {"kp", &text, "The gain; negative for reverse action."},
    {"ti", &text, "The integral time. Default none."},
    {"td", &text, "The derivative time. Default none."},
    {"filter", &text, "The derivative lags by td / filter. Default 10."},
    {"weight", &text, "The share of the set point in the proportional term. Default 1."},
    {"ramp", &text, "The fastest change of the set point, per second."},
    {"feedforward", &text, "Added to the output."},
    {"bias", &text, "The integral term at the start. Default 0."},
    {"min", &text, "The lowest output."},
    {"max", &text, "The highest output."},
    {"rate_limit", &text, "The fastest change of the output, per second."},
    {"deadband", &text, "An error within this counts as none."},
    {"period", &text, "How often the loop runs, a multiple of the scan."},
    {"enable", &text, "While this is false the output is safe and the integral rests."},
    {"safe", &text, "The safe value of a loop with no output."},
    {"mode", CHOICE(holon_loop_modes), "The mode at the start."},
    {"cascade", &text, "The loop whose output is this one's set point."},
    {"on_bad", WORDS("hold", "safe"), "What the output does on a bad measurement. Default hold."},
    {"deviation", EITHER(&deviation, &text), "Raises an alarm far from the set point."},
    DESCRIPTION);

static const holon_shape_t place = SECTION("a place",
    {"tokens", &text, "The initial marking. Default 0."},
    {"capacity", &text, "The most tokens it can hold."},
    {"dwell", &text, "How long each token waits before it is usable."},
    DESCRIPTION);

static const holon_shape_t transition = SECTION("a transition",
    {"from", ARCS, "Takes tokens from these places."},
    {"to", ARCS, "Gives tokens to these places."},
    {"unless", ARCS, "Inhibitor arcs: these places must hold fewer tokens than the weight."},
    {"needs", ARCS, "Read arcs: these places must hold the weight, and keep it."},
    {"when", &text, "A condition."},
    {"priority", &text, "Higher fires first. Default 0."},
    {"controllable", &flag, "Whether a supervisor may block it. Default true."},
    {"observable", &flag, "Whether a supervisor can see it fire. Default true."},
    {"after", &text, "A delay that restarts on disabling and on each firing."},
    {"gate", &text, "A delay that restarts only on disabling."},
    {"takes", &text, "Tokens leave at once and arrive this much later."},
    {"do", COMMANDS, "Commands given at each firing."},
    DESCRIPTION);

static const holon_shape_t net = SECTION("a net",
    {"kind", WORDS("petri", "grafcet"), "Default petri."},
    {"file", &text, "A PNML file with the structure, to which places and transitions add."},
    {"places", NAMED(EITHER(&place, &text)), "Each place with its tokens."},
    {"transitions", NAMED(&transition), "The transitions, by name."},
    {"constraints", LIST(&text), "What monitors must keep true, such as p1 + 2*p2 <= 3."},
    DESCRIPTION);

static const holon_shape_t rule = SECTION("a rule",
    {"when", &text, "The rule acts while this holds. Default always."},
    {"do", COMMANDS, "Commands."},
    {"set", COMMANDS, "Assignments, as a map."},
    DESCRIPTION);

static const holon_shape_t alarm = SECTION("an alarm",
    {"when", &text, "The condition."},
    {"delay", &text, "How long it must hold. Default 0."},
    {"priority", CHOICE(holon_priorities), "Default medium."},
    {"latch", &flag, "Stays active until acknowledged. Default false."},
    {"message", &text, "What the operator is told."},
    DESCRIPTION);

static const holon_shape_t watch = SECTION("a watch",
    {"model", &text, "A file from holon diagnose --learn, relative to this one."},
    {"when", &text, "It watches only while this holds. Default always."},
    {"delay", &text, "How long a deviation must last to raise the alarm. Default 0."},
    {"priority", CHOICE(holon_priorities), "Of the alarm. Default medium."},
    {"latch", &flag, "The alarm stays active until acknowledged. Default false."});

static const holon_shape_t state = SECTION("a state",
    {"initial", &text, "The value at time 0. Default 0."},
    {"rate", &text, "The change per second."},
    {"min", &text, "The state stops here."},
    {"max", &text, "The state stops here."},
    {"unit", &text, "The unit of measurement."},
    DESCRIPTION);

static const holon_shape_t plant = SECTION("a plant",
    {"method", WORDS("rk45", "euler"), "How the states are integrated. Default rk45."},
    {"tolerance", &text, "The error that rk45 allows in a step. Default 1e-8."},
    {"step", &text, "The longest integration step. Default the scan."},
    {"params", NAMED(&text), "Constants of the process."},
    {"values", NAMED(&text), "Helper expressions."},
    {"states", NAMED(&state), "The differential equations."},
    {"nets", NAMED(&net), "Discrete parts of the process."},
    {"sensors", TABLE(&text), "The raw value of each input."},
    DESCRIPTION);

static const holon_shape_t activity = SECTION("an activity",
    {"makes", NAMED(&text), "Commodities made per unit of rate."},
    {"uses", NAMED(&text), "Commodities used per unit of rate."},
    {"min", &text, "The lowest rate. Default 0."},
    {"max", &text, "The highest rate. Default none."},
    {"cost", &text, "Per unit of rate; negative for revenue."},
    {"cost2", &text, "Times the rate squared."},
    {"fallback", &text, "The rate once the lease has ended, or hold. Default 0."},
    {"actual", &text, "The rate really delivered. Default the measurement of a loop that follows it."},
    {"tolerance", &text, "The fraction by which it may fall short. Default 0.1."},
    {"patience", &text, "How long it may fall short before it offers less. Default 30s."},
    {"unit", &text, "The unit of measurement of the rate."},
    DESCRIPTION);

static const holon_shape_t operation = SECTION("an operation",
    {"time", &text, "How long it takes, or is expected to."},
    {"when", &text, "The unit offers it while this holds. Default no actuator has a fault."},
    {"done", &text, "Ties it to the supervisor: it ends when this becomes true."},
    {"failed", &text, "It has failed when this is true."},
    {"timeout", &text, "It has failed after this long."},
    DESCRIPTION);

static const holon_shape_t operator_agent = SECTION("an operator",
    {"rules", LIST(&rule), "Condition-action rules whose commands count as the operator's."},
    DESCRIPTION);

/* One place in a Modbus device. */
#define BINDING_KEYS \
    {"coil", &text, "The address of a bit that can be written, from 0."}, \
    {"discrete_input", &text, "The address of a read-only bit, from 0."}, \
    {"input_register", &text, "The address of a read-only register, from 0."}, \
    {"holding_register", &text, "The address of a register that can be written, from 0."}, \
    {"format", CHOICE(holon_modbus_formats), "How a register holds the number. Default u16."}, \
    {"order", CHOICE(holon_modbus_orders), "The bytes on the wire, a the highest. Default abcd."}, \
    {"scale", &text, "The value is scale * raw + offset. Default 1."}, \
    {"offset", &text, "Default 0."}

static const holon_shape_t device = SECTION("a device",
    {"tcp", &text, "Its IP address and port, for Modbus TCP."},
    {"serial", &text, "The path of its serial port, for Modbus RTU."},
    {"baud", &text, "Default 19200."},
    {"parity", WORDS("none", "even", "odd"), "Default even."},
    {"stop_bits", &text, "1 or 2. Default 1."},
    {"station", &text, "Its Modbus address. Default 1."},
    {"poll", &text, "How often it is written and read. Default the scan."},
    {"timeout", &text, "How long an answer may take. Default 250ms, or 500ms on a serial line."},
    {"max_age", &text, "Older values are bad. Default two polls and four timeouts."},
    {"max_gap", &text, "The most unbound addresses in a row that a read may cover. Default 0."},
    {"clock", &text, "The first of two holding registers that get the unit's time in ms."},
    {"on_loss", WORDS("stop", "continue"), "What the unit does without it. Default stop."},
    DESCRIPTION);

static const holon_shape_t wire = SECTION("a binding",
    {"device", &text, "Its device; may be left out when there is one."},
    BINDING_KEYS,
    {"unwired", &flag, "The channel is connected to nothing."},
    {"value", &text, "What an unwired input reads. Default bad."});

static const holon_shape_t located = SECTION("a PLC address",
    {"at", &text, "Such as IX0.0 for a bit, IW0 for a word, ID0 for a REAL or IL0 for an LREAL."},
    {"scale", &text, "The value is scale * raw + offset. Default 1."},
    {"offset", &text, "Default 0."},
    {"unsigned", &flag, "A word holds 0 to 65535. Default false: -32768 to 32767."});

static const holon_shape_t runtime = SECTION("a runtime",
    {"start", WORDS("cold", "warm"), "A warm start takes up markings, timers and integrals. Default cold."},
    {"auto_start", &flag, "Runs after a restart with no operator's command. Default false."},
    {"watchdog", &text, "Outputs go safe if no scan ends for this long. Default 1s, or 5 scans."},
    {"save_every", &text, "How often changed state goes to the store. Default 1s."},
    {"priority", &text, "The scan's real-time priority, from 1 to 98. Default none."},
    {"lock_memory", &flag, "Keeps the process out of swap. Default false."});

static const holon_shape_t served = SECTION("a served signal",
    BINDING_KEYS,
    {"writable", &flag, "Clients may set it, or give the command. Default false."});

static const holon_shape_t serve = SECTION("a Modbus server",
    {"listen", &text, "An IP address and a port. Default 127.0.0.1:1503."},
    {"allow", LIST(&text), "The addresses or networks of the clients that may connect."},
    {"max_clients", &text, "Connections at one time, up to 64. Default 8."},
    {"idle_timeout", &text, "Ends a connection with no whole request for this long. Default 60s."},
    {"signals", TABLE(&served), "Where each signal or command stands."});

static const holon_shape_t mqtt = SECTION("an MQTT publisher",
    {"broker", &text, "A host and a port. Default 127.0.0.1:1883, or port 8883 with TLS."},
    {"topic", &text, "The start of every topic. Default holon/COMPLEX/UNIT."},
    {"signals", LIST(&text), "What to publish. Default: what a trace holds of the control."},
    {"every", &text, "The shortest time between two messages of a signal. Default 1s."},
    {"username", &text, "The name to log in with."},
    {"password_file", &text, "A file whose first line is the password."},
    {"ca_file", &text, "Turns TLS on: the PEM certificate that signed the broker's."});

#define COMPARISON_KEYS \
    {"priority", CHOICE(holon_priorities), "Of the alarm. Default medium."}, \
    {"latch", &flag, "The alarm stays until it is acknowledged. Default false."}

static const holon_shape_t shadowed = SECTION("an output of a shadow",
    {"tolerance", &text, "How long this output may differ."},
    {"band", &text, "How far this number may differ."},
    {"compare", &flag, "False gives it no alarm. Default true."},
    COMPARISON_KEYS);

static const holon_shape_t shadow = SECTION("a shadow",
    {"tolerance", &text, "How long an output may differ from the other controller's. Default 1s."},
    {"band", &text, "How far a number may differ. Default 0."},
    {"margins", TABLE(&text), "How far each of these inputs may go between two polls, unseen."},
    {"start_when", &text, "The logic waits for this condition, and starts from its initial marking."},
    {"settle", &text, "Nothing is compared for this long after the logic starts. Default 0s."},
    {"outputs", TABLE(&shadowed), "Settings for single outputs and coils."},
    COMPARISON_KEYS);

static const holon_shape_t checked_sensor = SECTION("a checked sensor",
    {"limit", &text, "How far it may be from the model."},
    {"delay", &text, "How long it may be beyond that."},
    COMPARISON_KEYS);

static const holon_shape_t model_check = SECTION("a model check",
    {"sensors", TABLE(EITHER(&checked_sensor, &text)), "The inputs to compare, each with its limit."},
    {"delay", &text, "How long a sensor may be beyond its limit. Default 1s."},
    {"states", TABLE(&text), "How states of the plant follow from the inputs."},
    {"correction", &text, "The time constant that draws the states to the measurements. Default none."},
    {"follow", LIST(&text), "The parameters whose changes reach the model."},
    COMPARISON_KEYS);

/* The keys that take a unit to the plant. They stand in the unit, or under `deploy`. */
#define DEPLOYMENT_KEYS \
    {"serve", &serve, "A Modbus TCP server for a SCADA."}, \
    {"mqtt", &mqtt, "Publishes signals to an MQTT broker."}, \
    {"address", &text, "Where the deployed unit listens, such as tcp://127.0.0.1:5601."}, \
    {"devices", NAMED(&device), "The Modbus devices of its field I/O."}, \
    {"io", TABLE(&wire), "Where each input, output, contact and coil is in them."}, \
    {"shadow", &shadow, "Writes nothing, and compares its outputs with another controller's."}, \
    {"model_check", &model_check, "Runs its plant beside the real one, and compares the sensors."}, \
    {"plc", TABLE(EITHER(&located, &text)), "The same channels' addresses in an exported PLC program."}, \
    {"runtime", &runtime, "How its process runs."}

static const holon_shape_t deployment = SECTION("a deployment", DEPLOYMENT_KEYS);

static const holon_shape_t unit;

/* Types, units and pieces of equipment all have this shape. */
static const holon_shape_t unit = SECTION("a unit",
    {"type", &text, "The template that it starts from."},
    {"count", &text, "Makes name_1 to name_N, each with its own index."},
    {"scan", &text, "The period of the control. Default 100ms."},
    DEPLOYMENT_KEYS,
    {"params", NAMED(&text), "Named constants."},
    {"values", NAMED(&text), "Named expressions."},
    {"inputs", NAMED(&input), "Measurements."},
    {"outputs", NAMED(&output), "Values written to the process."},
    {"actuators", NAMED(&actuator), "Motors and valves."},
    {"loops", NAMED(&loop), "PID loops."},
    {"nets", NAMED(&net), "Petri nets."},
    {"rules", LIST(&rule), "Condition-action rules, applied in order."},
    {"alarms", NAMED(EITHER(&alarm, &text)), "Conditions that the operator must see."},
    {"never", LIST(EITHER(TABLE(&text), &text)), "Conditions that must never hold, each alone or as {name: condition}."},
    {"watch", EITHER(&watch, &text), "A learned model that the unit judges itself by."},
    {"emergency_stop", &text, "A condition that presses the emergency stop."},
    {"activities", NAMED(&activity), "What the unit can offer for rate goals."},
    {"limits", LIST(&text), "Linear limits over the activities."},
    {"local", LIST(&text), "Commodities that stay inside this holon."},
    {"operations", NAMED(EITHER(&operation, &text)), "What the unit can do for order goals."},
    {"site", &text, "Where it is, for transport times. Default its top-level unit's name."},
    {"operator", &operator_agent, "The operator agent."},
    {"plant", &plant, "The simulated process."},
    {"equipment", NAMED(&unit), "Pieces that are part of this unit and share its scan."},
    {"units", NAMED(&unit), "The units inside this holon."},
    DESCRIPTION);

static const holon_shape_t goal = SECTION("a goal",
    {"deliver", TABLE(&text), "The rate wanted of each commodity."},
    {"make", TABLE(&text), "The number wanted of each product."},
    {"release", &text, "No work on it starts before this time."},
    {"due", &text, "When it should be done."},
    {"priority", &text, "Higher is served first. Default 0."},
    DESCRIPTION);

static const holon_shape_t stream = SECTION("a stream",
    {"from", &text, "The rate per second in the source's plant, such as silo.plant.outflow."},
    {"to", &text, "The name under which the other plant reads it, such as mixer.plant.inflow."},
    DESCRIPTION);

static const holon_shape_t route = SECTION("a route",
    {"from", &text, "A top-level unit or a site."},
    {"to", &text, "Another."},
    {"takes", &text, "The time, both ways unless the way back is listed."});

static const holon_shape_t transport = SECTION("the transport",
    {"default", &text, "The time between two units with no route. Default 0."},
    {"routes", LIST(&route), "The times that differ from it."});

static const holon_shape_t event = SECTION("an event",
    {"at", &text, "When it happens."},
    {"do", COMMANDS, "Commands, given as the operator."},
    {"set", COMMANDS, "New values of parameters, goal amounts, inputs or set points."},
    {"kill", LIST(&text), "Units whose control dies."},
    {"restart", LIST(&text), "Units whose control starts afresh."},
    {"cut", LIST(LIST(&text)), "A unit to cut off, or the two ends of the links to cut."},
    {"heal", LIST(LIST(&text)), "As cut, or all."},
    DESCRIPTION);

static const holon_shape_t network = SECTION("the network",
    {"latency", &text, "How long a simulated message takes. Default 0."},
    {"jitter", &text, "Up to this much is added at random."},
    {"loss", &text, "The fraction of messages lost."},
    {"duplicates", &text, "The fraction of messages delivered twice."});

static const holon_shape_t negotiation = SECTION("the negotiation",
    {"heartbeat", &text, "How often a unit reports to its leader. Default a tenth of the lease."},
    {"lease", &text, "How long an agreement outlives contact with the leader. Default 5s."},
    {"quorum", WORDS("majority", "none"), "What a leader needs to act. Default majority."},
    {"deadband", &text, "A change of capacity or cost below this fraction is small. Default 0.02."},
    {"settle", &text, "How long a small change must last to be announced. Default 5s."},
    {"min_gain", &text, "The fraction of the cost that a small change must save. Default 0.002."},
    {"effort", &text, "Scales the steps of the search for a schedule; 0 is contract net alone."},
    {"max_rounds", &text, "Price rounds before the best plan so far is taken. Default 1000."});

static const holon_shape_t expectation = SECTION("an expectation",
    {"always", &text, "Must hold after every scan."},
    {"never", &text, "Must not hold after any scan; holon verify proves it."},
    {"at", &text, "When `that` is judged."},
    {"that", &text, "Must hold at that time."},
    {"finally", &text, "Must hold at the end."},
    {"name", &text, "What to call it in messages."},
    DESCRIPTION);

static const holon_shape_t metric = SECTION("a metric",
    {"throughput", &text, "How fast a transition fires, or a counter grows."},
    {"average", &text, "An expression's average over time."},
    {"integral", &text, "An expression's integral over time."},
    {"min", &text, "An expression's lowest value."},
    {"max", &text, "An expression's highest value."},
    {"final", &text, "An expression's value at the end."},
    {"cost", WORDS("average", "total"), "The agreed cost rate, averaged or added up."},
    {"lateness", LIST(&text), "The seconds by which these orders, or all, are late in sum."},
    {"makespan", LIST(&text), "When the last of these orders, or of all, is done."},
    {"per", &text, "The time that a rate refers to. Default 1s."},
    {"warmup", &text, "Replaces the scenario's."},
    {"unit", &text, "The unit of measurement."},
    DESCRIPTION);

static const holon_shape_t sweep = SECTION("a sweep",
    {"vary", TABLE(LIST(&text)), "Names that --set takes, each with a range such as 1..6 or a list."},
    {"seeds", LIST(&text), "How many seeds each setting is run with, or a range or list of them."},
    {"best", &text, "The metric that names the best setting, perhaps after min or max."});

static const holon_shape_t scenario = SECTION("a scenario",
    {"holon", &text, "The format's version: 1."},
    {"name", &text, "Default the file's name."},
    {"duration", &text, "How long to run. Default until every goal is settled."},
    {"seed", &text, "Of all random numbers. Default 1."},
    {"include", LIST(&text), "Further files, relative to this one."},
    {"params", NAMED(&text), "Constants that every unit can read."},
    {"types", NAMED(&unit), "Templates for units and equipment."},
    {"units", NAMED(&unit), "The production units."},
    {"deploy", TABLE(&deployment), "Addresses and the like, for units by their full names."},
    {"streams", EITHER(NAMED(&stream), LIST(&stream)), "Material between the units' plants."},
    {"products", NAMED(LIST(&text)), "Each product's operations, in order."},
    {"transport", EITHER(&transport, &text), "How long an item takes from one unit to the next."},
    {"goals", NAMED(&goal), "What the complex must achieve."},
    {"events", LIST(&event), "What happens, and when."},
    {"network", &network, "The simulated network."},
    {"negotiation", &negotiation, "Timing and thresholds of the agents."},
    {"expect", LIST(&expectation), "What must be true."},
    {"metrics", NAMED(&metric), "The figures to take from a run."},
    {"warmup", &text, "The time at the start that the metrics leave out. Default 0."},
    {"sweep", &sweep, "What holon sweep varies."},
    DESCRIPTION);
/* clang-format on */

const holon_shape_t *holon_scenario_shape(void) {
    return &scenario;
}
