#include "coordinator/field/responder.h"

#include <errno.h>
#include <fcntl.h>
#include <modbus.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "coordinator/node/pace.h"
#include "coordinator/scada/query.h"
#include "model/memory.h"
#include "proto/address.h"

enum { MOST_CLIENTS = 1024, FRAME_BYTES = MODBUS_TCP_MAX_ADU_LENGTH };

/* After this, the rest of a serial frame is not coming. */
static const int64_t FRAME_GAP = 50 * HOLON_MILLISECOND;

typedef enum { END_LISTENER, END_CLIENT, END_SERIAL } end_kind_t;

typedef struct {
    end_kind_t kind;
    int descriptor;
    int port;
    const holon_field_device_t *device;
    int far_side; /* of a pseudo-terminal, held open so that it never hangs up */
    uint8_t bytes[FRAME_BYTES];
    int size;
    int64_t heard;
} end_t;

struct holon_responder {
    holon_request_handler_t *handler;
    void *context;
    end_t *ends; /* the ports, then the clients */
    int count;
    int port_count;
    struct pollfd *waiting;
};

static void put_word(uint8_t *bytes, int word) {
    bytes[0] = (uint8_t)(word >> 8);
    bytes[1] = (uint8_t)word;
}

static int data_bytes(const holon_span_t *span) {
    return holon_table_has_bits(span->table) ? (span->count + 7) / 8 : 2 * span->count;
}

/* Both the question and the zeroed answer start with the station. Returns the answer's size. */
static int answer(const holon_responder_t *responder, int port, const uint8_t *question, int size,
                  uint8_t *reply) {
    holon_query_t query = {0};
    int exception = holon_query_parse_request(&query, question + 1, size - 1);
    const uint16_t *words = query.words;
    holon_modbus_request_t request = {
        port, question[0], {query.table, query.address, query.count, 0}, query.writes, query.words};
    if (exception == 0 && query.address + query.count > HOLON_MODBUS_ADDRESSES) {
        exception = MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
    }
    exception = exception != 0 ? exception : responder->handler(responder->context, &request);
    memcpy(reply, question, exception == 0 && request.writes ? 6 : 2);
    if (exception != 0) {
        reply[1] |= 0x80;
        reply[2] = (uint8_t)exception;
        return 3;
    }
    if (request.writes) {
        return 6;
    }
    reply[2] = (uint8_t)data_bytes(&request.span);
    for (size_t i = 0; i < (size_t)request.span.count; i++) {
        if (holon_table_has_bits(request.span.table)) {
            reply[3 + i / 8] |= (uint8_t)(words[i] << i % 8);
        } else {
            put_word(reply + 3 + 2 * i, words[i]);
        }
    }
    return 3 + reply[2];
}

/* These two return the bytes that they used: 0 to wait for more, -1 for what is no frame. */

static int take_tcp_frame(const holon_responder_t *responder, const end_t *end) {
    int whole = holon_query_frame(end->bytes, end->size);
    if (whole <= 0) {
        return whole;
    }
    uint8_t reply[FRAME_BYTES] = {end->bytes[0], end->bytes[1]};
    int size = answer(responder, end->port, end->bytes + 6, whole - 6, reply + 6);
    put_word(reply + 4, size);
    return send(end->descriptor, reply, 6 + (size_t)size, MSG_NOSIGNAL) == 6 + size ? whole : -1;
}

static unsigned checksum(const uint8_t *bytes, int size) {
    unsigned crc = 0xffff;
    for (int i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ ((crc & 1) != 0 ? 0xa001 : 0);
        }
    }
    return crc;
}

static int take_serial_frame(const holon_responder_t *responder, const end_t *end) {
    int length = end->bytes[1] == 15 || end->bytes[1] == 16 ? 9 + end->bytes[6] : 8;
    if (end->size < length) {
        return end->size < FRAME_BYTES ? 0 : -1;
    }
    if (checksum(end->bytes, length) != 0) {
        return -1;
    }
    uint8_t reply[FRAME_BYTES] = {0};
    int size = answer(responder, end->port, end->bytes, length - 2, reply);
    if (size == 3 && reply[2] == HOLON_NO_SUCH_STATION) {
        return length;
    }
    unsigned crc = checksum(reply, size);
    reply[size++] = (uint8_t)crc;
    reply[size++] = (uint8_t)(crc >> 8);
    return write(end->descriptor, reply, (size_t)size) == size ? length : -1;
}

/* Returns false if the connection must end. */
static bool receive(const holon_responder_t *responder, end_t *end) {
    bool serial = end->kind == END_SERIAL;
    end->size = serial && holon_wall() - end->heard > FRAME_GAP ? 0 : end->size;
    end->heard = holon_wall();
    ssize_t count = read(end->descriptor, end->bytes + end->size, FRAME_BYTES - (size_t)end->size);
    if (count <= 0) {
        return serial || (count < 0 && errno == EAGAIN);
    }
    end->size += (int)count;
    int used = 0;
    while ((used = (serial ? take_serial_frame : take_tcp_frame)(responder, end)) > 0) {
        end->size -= used;
        memmove(end->bytes, end->bytes + used, (size_t)end->size);
    }
    end->size = used < 0 ? 0 : end->size;
    return serial || used == 0;
}

static void add_end(holon_responder_t *responder, end_t end) {
    size_t count = (size_t)responder->count + 1;
    responder->ends = holon_checked(realloc(responder->ends, count * sizeof end));
    responder->waiting =
        holon_checked(realloc(responder->waiting, (count + 1) * sizeof(struct pollfd)));
    responder->ends[responder->count++] = end;
}

static void admit(holon_responder_t *responder, int port) {
    int client =
        accept4(responder->ends[port].descriptor, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client >= 0 && responder->count - responder->port_count == MOST_CLIENTS) {
        close(client);
    } else if (client >= 0) {
        setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        add_end(responder, (end_t){.kind = END_CLIENT, .descriptor = client, .port = port});
    }
}

bool holon_responder_serve(holon_responder_t *responder, int64_t patience, int interrupt) {
    int count = responder->count;
    for (int i = 0; i <= count; i++) {
        responder->waiting[i] = (struct pollfd){
            .fd = i < count ? responder->ends[i].descriptor : interrupt, .events = POLLIN};
    }
    (void)ppoll(responder->waiting, (nfds_t)count + 1,
                &(struct timespec){patience / HOLON_SECOND, patience % HOLON_SECOND}, NULL);
    bool interrupted = responder->waiting[count].revents != 0;
    for (int i = count - 1; i >= 0; i--) {
        end_t *end = &responder->ends[i];
        if (responder->waiting[i].revents == 0) {
            continue;
        }
        if (end->kind == END_LISTENER) {
            admit(responder, i);
        } else if (!receive(responder, end)) {
            close(end->descriptor);
            *end = responder->ends[--responder->count];
        }
    }
    return !interrupted;
}

static bool open_listener(end_t *end, const char *address) {
    struct sockaddr_storage place;
    socklen_t length = holon_address_parse(address, &place);
    errno = EINVAL;
    end->descriptor =
        length > 0 ? socket(place.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0) : -1;
    return end->descriptor >= 0 &&
           setsockopt(end->descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
           bind(end->descriptor, (struct sockaddr *)&place, length) == 0 &&
           listen(end->descriptor, SOMAXCONN) == 0;
}

/* The link fails where the path exists, so a real port is never touched. */
static bool open_terminal(end_t *end) {
    char name[64];
    struct termios raw;
    end->descriptor = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (end->descriptor < 0 || unlockpt(end->descriptor) != 0 ||
        ptsname_r(end->descriptor, name, sizeof name) != 0) {
        return false;
    }
    end->far_side = open(name, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (end->far_side < 0 || tcgetattr(end->far_side, &raw) != 0) {
        return false;
    }
    cfmakeraw(&raw);
    return tcsetattr(end->far_side, TCSANOW, &raw) == 0 && symlink(name, end->device->place) == 0;
}

static void close_end(const end_t *end) {
    if (end->descriptor >= 0) {
        close(end->descriptor);
    }
    if (end->kind == END_SERIAL && end->far_side >= 0) {
        close(end->far_side);
    }
}

int holon_responder_add(holon_responder_t *responder, const holon_field_device_t *device,
                        bool beyond_loopback, char *error, size_t size) {
    for (int i = 0; i < responder->port_count; i++) {
        if (holon_devices_share_line(responder->ends[i].device, device)) {
            return i;
        }
    }
    char address[sizeof device->place + 16] = "tcp://";
    const char *place = address + strlen(address);
    holon_device_describe(device, address, sizeof address);
    end_t end = {.kind = device->port != 0 ? END_LISTENER : END_SERIAL,
                 .port = responder->port_count,
                 .device = device,
                 .far_side = -1};
    if (end.kind == END_LISTENER && !beyond_loopback && !holon_address_is_local(address)) {
        holon_append(error, size,
                     "device %s is at %s, beyond loopback, and Modbus lets anybody in; give "
                     "--public to listen there",
                     device->name, place);
        return -1;
    }
    if (!(end.kind == END_LISTENER ? open_listener(&end, address) : open_terminal(&end))) {
        holon_append(error, size, "cannot serve device %s at %s: %s", device->name, place,
                     strerror(errno));
        close_end(&end);
        return -1;
    }
    add_end(responder, end);
    return responder->port_count++;
}

holon_responder_t *holon_responder_new(holon_request_handler_t *handler, void *context) {
    holon_responder_t *responder = holon_alloc(1, sizeof *responder);
    *responder = (holon_responder_t){
        .handler = handler, .context = context, .waiting = holon_alloc(1, sizeof(struct pollfd))};
    return responder;
}

void holon_responder_destroy(holon_responder_t **responder) {
    holon_responder_t *self = *responder;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->count; i++) {
        if (self->ends[i].kind == END_SERIAL) {
            unlink(self->ends[i].device->place);
        }
        close_end(&self->ends[i]);
    }
    free(self->ends);
    free(self->waiting);
    free(self);
    *responder = NULL;
}
