#include "model/memory.h"

#include <stdalign.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 4, CHUNK_BYTES = 32 * 1024 };

typedef struct chunk {
    struct chunk *next;
    size_t used;
    size_t size;
    alignas(max_align_t) char bytes[];
} chunk_t;

struct holon_arena {
    chunk_t *chunks;
    size_t size;
};

void *holon_checked(void *memory) {
    if (memory == NULL) {
        abort();
    }
    return memory;
}

void *holon_alloc(size_t count, size_t size) {
    return holon_checked(calloc(count > 0 ? count : 1, size));
}

void *holon_copy(const void *items, size_t count, size_t size) {
    void *copy = holon_alloc(count, size);
    if (count > 0) {
        memcpy(copy, items, count * size);
    }
    return copy;
}

char *holon_copy_text(const char *text) {
    return holon_copy(text, strlen(text) + 1, 1);
}

static bool is_full(size_t count) {
    return count == 0 || (count >= FIRST_CAPACITY && (count & (count - 1)) == 0);
}

static size_t next_capacity(size_t count) {
    return count == 0 ? FIRST_CAPACITY : 2 * count;
}

void *holon_grow(void *items, size_t count, size_t size) {
    if (is_full(count)) {
        items = holon_checked(reallocarray(items, next_capacity(count), size));
    }
    memset((char *)items + count * size, 0, size);
    return items;
}

holon_arena_t *holon_arena_new(void) {
    return holon_alloc(1, sizeof(holon_arena_t));
}

void holon_arena_destroy(holon_arena_t **arena) {
    if (*arena == NULL) {
        return;
    }
    for (chunk_t *chunk = (*arena)->chunks; chunk != NULL;) {
        chunk_t *next = chunk->next;
        free(chunk);
        chunk = next;
    }
    free(*arena);
    *arena = NULL;
}

/* A large request gets a chunk of its own behind the current one, which stays in use. */
static chunk_t *add_chunk(holon_arena_t *arena, size_t bytes) {
    bool large = bytes > CHUNK_BYTES / 4;
    size_t size = large ? bytes : CHUNK_BYTES;
    chunk_t *chunk = holon_alloc(1, sizeof(chunk_t) + size);
    chunk_t **link = large && arena->chunks != NULL ? &arena->chunks->next : &arena->chunks;
    chunk->size = size;
    chunk->next = *link;
    *link = chunk;
    arena->size += size;
    return chunk;
}

void *holon_arena_alloc(holon_arena_t *arena, size_t count, size_t size) {
    size_t bytes = (count * size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    chunk_t *chunk = arena->chunks;
    if (chunk == NULL || chunk->size - chunk->used < bytes) {
        chunk = add_chunk(arena, bytes);
    }
    chunk->used += bytes;
    return chunk->bytes + chunk->used - bytes;
}

void *holon_arena_grow(holon_arena_t *arena, void *items, size_t count, size_t size) {
    if (!is_full(count)) {
        return items;
    }
    void *larger = holon_arena_alloc(arena, next_capacity(count), size);
    if (count > 0) {
        memcpy(larger, items, count * size);
    }
    return larger;
}

char *holon_arena_text(holon_arena_t *arena, const char *text, size_t length) {
    return memcpy(holon_arena_alloc(arena, length + 1, 1), text, length);
}

char *holon_arena_vformat(holon_arena_t *arena, const char *format, va_list arguments) {
    char *text = NULL;
    int length = vasprintf(&text, format, arguments);
    char *copy = holon_arena_text(arena, holon_checked(length < 0 ? NULL : text), (size_t)length);
    free(text);
    return copy;
}

char *holon_arena_format(holon_arena_t *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = holon_arena_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}

size_t holon_arena_size(const holon_arena_t *arena) {
    return arena->size;
}

void holon_append(char *buffer, size_t size, const char *format, ...) {
    size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    int wanted = vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
    if (wanted >= 0 && used + (size_t)wanted >= size && size >= sizeof "...") {
        size_t cut = size - sizeof "...";
        while (cut > 0 && (buffer[cut] & 0xC0) == 0x80) { /* not inside a UTF-8 character */
            cut--;
        }
        memcpy(buffer + cut, "...", sizeof "...");
    }
}
