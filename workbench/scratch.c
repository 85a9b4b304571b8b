#include "workbench/scratch.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

FILE *holon_buffer_open(holon_buffer_t *buffer) {
    *buffer = (holon_buffer_t){0};
    buffer->file = holon_checked(open_memstream(&buffer->text, &buffer->size));
    return buffer->file;
}

char *holon_buffer_close(holon_buffer_t *buffer) {
    return holon_checked(fclose(buffer->file) == 0 ? buffer->text : NULL);
}

char *holon_buffer_keep(holon_buffer_t *buffer, holon_arena_t *arena) {
    char *text = holon_buffer_close(buffer);
    char *kept = holon_arena_text(arena, text, buffer->size);
    free(text);
    return kept;
}

const char *holon_scratch_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder != NULL && folder[0] != '\0' ? folder : "/tmp";
}

FILE *holon_scratch_file(void) {
    char path[PATH_MAX] = "";
    holon_append(path, sizeof path, "%s/holon-scratch-XXXXXX", holon_scratch_folder());
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0) {
        return NULL;
    }
    (void)unlink(path);
    return holon_checked(fdopen(descriptor, "w+b"));
}
