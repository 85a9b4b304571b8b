/* The baseline for contract-net rounds: a leader and eight bidders that pass Holon's messages, in
 * number and size, through libzmq alone. Each process blocks on one ROUTER socket and sends through
 * a DEALER for each peer. It reads the first byte of a message, and nothing more.
 *
 * `rounds_bare NUMBER plain|curve SECONDS SIZE... ADDRESS...` is one of the processes. It takes the
 * size of each kind of message and the address of each process. Number 0 leads, and prints the
 * rounds a second. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <zmq.h>

enum { BIDDERS = 8, WARMING_ROUNDS = 100, RAW_KEY_BYTES = 32, KEY_BYTES = 41, MOST_BYTES = 1024 };

typedef enum { CALL, ACCEPT, REJECT, RECORD, PROPOSE, AGREE, RECORDED, KINDS } kind_t;

typedef struct {
    bool curve;
    size_t sizes[KINDS];
    char **addresses;
    char public_keys[BIDDERS + 1][KEY_BYTES];
    char secret_keys[BIDDERS + 1][KEY_BYTES];
    int own;
    void *context;
    void *inbox;
    void *peers[BIDDERS + 1];
} process_t;

static void require(bool done) {
    if (!done) {
        perror("rounds_bare");
        exit(1);
    }
}

static void set_key(void *socket, int option, const char *key) {
    require(zmq_setsockopt(socket, option, key, KEY_BYTES) == 0);
}

static void open_inbox(process_t *process) {
    process->context = zmq_ctx_new();
    process->inbox = zmq_socket(process->context, ZMQ_ROUTER);
    if (process->curve) {
        require(zmq_setsockopt(process->inbox, ZMQ_CURVE_SERVER, &(int){1}, sizeof(int)) == 0);
        set_key(process->inbox, ZMQ_CURVE_SECRETKEY, process->secret_keys[process->own]);
    }
    require(zmq_bind(process->inbox, process->addresses[process->own]) == 0);
}

static void dial(process_t *process, int peer) {
    void *socket = process->peers[peer] = zmq_socket(process->context, ZMQ_DEALER);
    if (process->curve) {
        set_key(socket, ZMQ_CURVE_PUBLICKEY, process->public_keys[process->own]);
        set_key(socket, ZMQ_CURVE_SECRETKEY, process->secret_keys[process->own]);
        set_key(socket, ZMQ_CURVE_SERVERKEY, process->public_keys[peer]);
    }
    require(zmq_connect(socket, process->addresses[peer]) == 0);
}

static void send_to(const process_t *process, int peer, kind_t kind) {
    static unsigned char bytes[MOST_BYTES];
    bytes[0] = (unsigned char)kind;
    require(zmq_send(process->peers[peer], bytes, process->sizes[kind], 0) >= 0);
}

/* The first frame names the connection. */
static kind_t receive(const process_t *process) {
    unsigned char first = 0;
    require(zmq_recv(process->inbox, &first, 1, 0) >= 0);
    require(zmq_recv(process->inbox, &first, 1, 0) >= 0);
    return (kind_t)first;
}

static void bid(process_t *process) {
    static const kind_t answers[KINDS] = {
        [CALL] = PROPOSE, [ACCEPT] = AGREE, [REJECT] = AGREE, [RECORD] = RECORDED};
    open_inbox(process);
    dial(process, 0);
    for (;;) {
        send_to(process, 0, answers[receive(process)]);
    }
}

static void await_all(const process_t *process, kind_t kind) {
    for (int answers = 0; answers < BIDDERS;) {
        answers += receive(process) == kind;
    }
}

/* As Holon's leader, it does not wait for the ledger's answers. */
static void run_round(const process_t *process) {
    for (int i = 1; i <= BIDDERS; i++) {
        send_to(process, i, CALL);
    }
    await_all(process, PROPOSE);
    for (int i = 1; i <= BIDDERS; i++) {
        send_to(process, i, i == 1 ? ACCEPT : REJECT);
    }
    for (int i = 1; i <= BIDDERS; i++) {
        send_to(process, i, RECORD);
    }
    await_all(process, AGREE);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static double lead(process_t *process, double seconds) {
    open_inbox(process);
    for (int i = 1; i <= BIDDERS; i++) {
        dial(process, i);
    }
    for (int i = 0; i < WARMING_ROUNDS; i++) {
        run_round(process);
    }
    double start = now();
    int rounds = 0;
    for (; now() - start < seconds; rounds++) {
        run_round(process);
    }
    return rounds / (now() - start);
}

/* Every process makes the same keys, which guard nothing here. */
static void make_keys(process_t *process) {
    for (int i = 0; i <= BIDDERS; i++) {
        uint8_t secret[RAW_KEY_BYTES];
        memset(secret, i + 1, sizeof secret);
        zmq_z85_encode(process->secret_keys[i], secret, sizeof secret);
        require(zmq_curve_public(process->public_keys[i], process->secret_keys[i]) == 0);
    }
}

static bool configure(process_t *process, int count, char **words) {
    enum { SIZES_AT = 4 };
    if (count != SIZES_AT + KINDS + BIDDERS + 1) {
        return false;
    }
    process->own = (int)strtol(words[1], NULL, 10);
    process->curve = strcmp(words[2], "curve") == 0;
    process->addresses = words + SIZES_AT + KINDS;
    bool fits = process->own >= 0 && process->own <= BIDDERS;
    for (int kind = 0; kind < KINDS; kind++) {
        process->sizes[kind] = strtoul(words[SIZES_AT + kind], NULL, 10);
        fits &= process->sizes[kind] > 0 && process->sizes[kind] <= MOST_BYTES;
    }
    return fits;
}

int main(int count, char **words) {
    process_t process = {0};
    if (!configure(&process, count, words)) {
        (void)fputs("Usage: rounds_bare NUMBER plain|curve SECONDS, 7 sizes, 9 addresses\n",
                    stderr);
        return 2;
    }
    make_keys(&process);
    if (process.own > 0) {
        bid(&process);
    } else {
        printf("%.1f\n", lead(&process, strtod(words[3], NULL)));
    }
    return 0;
}
