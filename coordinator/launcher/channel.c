#include "coordinator/launcher/channel.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "model/memory.h"

static bool transfer(int channel, uint8_t *bytes, size_t size, bool sending) {
    while (size > 0) {
        ssize_t done =
            sending ? send(channel, bytes, size, MSG_NOSIGNAL) : recv(channel, bytes, size, 0);
        if (done == 0 || (done < 0 && errno != EINTR)) {
            return false;
        }
        bytes += done > 0 ? done : 0;
        size -= done > 0 ? (size_t)done : 0;
    }
    return true;
}

bool holon_channel_send(int channel, const ProtobufCMessage *message) {
    uint32_t size = (uint32_t)protobuf_c_message_get_packed_size(message);
    uint8_t *bytes = holon_alloc(sizeof size + size, 1);
    memcpy(bytes, &size, sizeof size);
    protobuf_c_message_pack(message, bytes + sizeof size);
    bool sent = transfer(channel, bytes, sizeof size + size, true);
    free(bytes);
    return sent;
}

void *holon_channel_receive(int channel, const ProtobufCMessageDescriptor *descriptor) {
    uint32_t size = 0;
    if (!transfer(channel, (uint8_t *)&size, sizeof size, false)) {
        return NULL;
    }
    uint8_t *bytes = holon_alloc(size, 1);
    void *message = transfer(channel, bytes, size, false)
                        ? protobuf_c_message_unpack(descriptor, NULL, size, bytes)
                        : NULL;
    free(bytes);
    return message;
}

bool holon_is_writable(int descriptor) {
    struct pollfd waiting = {.fd = descriptor, .events = POLLOUT};
    return poll(&waiting, 1, 0) > 0;
}

bool holon_is_readable(int descriptor) {
    struct pollfd waiting = {.fd = descriptor, .events = POLLIN};
    return poll(&waiting, 1, 0) > 0;
}
