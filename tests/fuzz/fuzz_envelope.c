/* The decoder of messages from the network. */
#include "fuzz.h"

#include "model/memory.h"
#include "proto/wire.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    (void)holon_envelope_is_heartbeat(data, size);
    Holon__Envelope *envelope = holon_envelope_decode(data, size);
    if (envelope == NULL) {
        return 0;
    }
    promise(envelope->version == HOLON_PROTOCOL_VERSION, "another version is refused");
    promise(holon_envelope_kind(envelope) != NULL, "a message has a kind");
    uint8_t *packed = holon_alloc(holon__envelope__get_packed_size(envelope), 1);
    Holon__Envelope *again = holon_envelope_decode(packed, holon__envelope__pack(envelope, packed));
    promise(again != NULL, "an accepted message can be passed on");
    holon_envelope_destroy(&again);
    holon_envelope_destroy(&envelope);
    free(packed);
    return 0;
}
