#include "coordinator/field/client.h"

#include <errno.h>
#include <modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <time.h>

#include "model/memory.h"

struct holon_modbus_client {
    modbus_t *modbus;
    bool connected;
    bool read_only;
};

holon_modbus_client_t *holon_modbus_client_new(const holon_field_device_t *device, bool read_only) {
    holon_modbus_client_t *client = holon_alloc(1, sizeof *client);
    client->read_only = read_only;
    char port[16] = "";
    holon_append(port, sizeof port, "%d", device->port);
    client->modbus =
        holon_checked(device->port != 0 ? modbus_new_tcp_pi(device->place, port)
                                        : modbus_new_rtu(device->place, device->baud,
                                                         device->parity, 8, device->stop_bits));
    modbus_set_byte_timeout(client->modbus, 0, 0); /* the timeout is for the whole answer */
    return client;
}

static void disconnect(holon_modbus_client_t *client) {
    if (client->connected) {
        modbus_close(client->modbus);
    }
    client->connected = false;
}

void holon_modbus_client_destroy(holon_modbus_client_t **client) {
    if (*client != NULL) {
        disconnect(*client);
        modbus_free((*client)->modbus);
        free(*client);
        *client = NULL;
    }
}

/* RTU frames are told apart by three and a half characters of silence. */
static void clear_line(const holon_modbus_client_t *client, int baud) {
    int64_t silence = holon_later(HOLON_SECOND * 39 / baud, 2 * HOLON_MILLISECOND);
    nanosleep(&(struct timespec){0, silence}, NULL);
    modbus_flush(client->modbus);
}

/* Returns false and sets errno if there is no connection. */
static bool prepare(holon_modbus_client_t *client, const holon_field_device_t *device) {
    modbus_set_slave(client->modbus, device->station);
    modbus_set_response_timeout(client->modbus, (uint32_t)(device->timeout / HOLON_SECOND),
                                (uint32_t)(device->timeout % HOLON_SECOND / 1000));
    client->connected = client->connected || modbus_connect(client->modbus) == 0;
    if (!client->connected || device->port != 0) {
        return client->connected;
    }
    if (flock(modbus_get_socket(client->modbus), LOCK_EX | LOCK_NB) != 0) {
        errno = EBUSY; /* a line has one master */
        return false;
    }
    clear_line(client, device->baud);
    return true;
}

static int read_span(modbus_t *modbus, const holon_span_t *span, uint16_t *words) {
    if (!holon_table_has_bits(span->table)) {
        return (span->table == HOLON_TABLE_INPUT_REGISTER
                    ? modbus_read_input_registers
                    : modbus_read_registers)(modbus, span->address, span->count, words);
    }
    uint8_t bits[MODBUS_MAX_READ_BITS];
    int count = (span->table == HOLON_TABLE_COIL ? modbus_read_bits : modbus_read_input_bits)(
        modbus, span->address, span->count, bits);
    for (int i = 0; i < count; i++) {
        words[i] = bits[i];
    }
    return count;
}

static int write_span(modbus_t *modbus, const holon_span_t *span, const uint16_t *words) {
    if (!holon_table_has_bits(span->table)) {
        return span->count == 1 ? modbus_write_register(modbus, span->address, words[0])
                                : modbus_write_registers(modbus, span->address, span->count, words);
    }
    uint8_t bits[MODBUS_MAX_WRITE_BITS];
    for (int i = 0; i < span->count; i++) {
        bits[i] = (uint8_t)words[i];
    }
    return span->count == 1 ? modbus_write_bit(modbus, span->address, words[0])
                            : modbus_write_bits(modbus, span->address, span->count, bits);
}

void holon_modbus_transfer(holon_modbus_client_t *client, const holon_field_device_t *device,
                           const holon_span_t *span, bool writes, uint16_t *words,
                           holon_modbus_result_t *result) {
    if (result->reply == HOLON_REPLY_NONE || (writes && client->read_only)) {
        return;
    }
    bool ready = prepare(client, device);
    if (ready && (writes ? write_span(client->modbus, span, words)
                         : read_span(client->modbus, span, words)) >= 0) {
        return;
    }
    int error = errno;
    if (error < EMBXILFUN || error > EMBXGTAR) {
        disconnect(client); /* a late answer must not pass for the next one */
        *result = (holon_modbus_result_t){.reply = HOLON_REPLY_NONE};
        holon_append(result->cause, sizeof result->cause, "%s%s", ready ? "" : "cannot connect: ",
                     error == ETIMEDOUT || error == EINPROGRESS ? "no answer within its timeout"
                                                                : modbus_strerror(error));
    } else if (result->reply == HOLON_REPLY_OK) {
        result->reply = HOLON_REPLY_REFUSED;
        holon_append(result->cause, sizeof result->cause, "exception %d (%s) on %s %s %d to %d",
                     error - MODBUS_ENOBASE, modbus_strerror(error), writes ? "writing" : "reading",
                     holon_modbus_tables[span->table], span->address,
                     span->address + span->count - 1);
    }
}
