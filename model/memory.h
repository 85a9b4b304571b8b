/* Allocation, checked in one place. Input limits bound what a scenario can ask for, so running out
 * of memory is a failure of the machine: it aborts, and no caller checks for NULL. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

#define HOLON_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define HOLON_PRINTF(string, first) __attribute__((format(printf, string, first)))

/* Returns what another allocator gave, and aborts if that is NULL. */
__attribute__((returns_nonnull)) void *holon_checked(void *memory);

/* Returns `count` zeroed items, to be released with free(). */
__attribute__((returns_nonnull)) void *holon_alloc(size_t count, size_t size);

/* Returns a copy of `count` items, to be released with free(). */
__attribute__((returns_nonnull)) void *holon_copy(const void *items, size_t count, size_t size);

__attribute__((returns_nonnull)) char *holon_copy_text(const char *text);

/* Makes room for item number `count` of an array that only this function has sized, and zeroes
 * that item. The capacity follows from the count, so the caller stores none. */
__attribute__((returns_nonnull)) void *holon_grow(void *items, size_t count, size_t size);

/* Many small objects that are freed together. */
typedef struct holon_arena holon_arena_t;

holon_arena_t *holon_arena_new(void);
void holon_arena_destroy(holon_arena_t **arena);

/* Returns `count` zeroed items. */
__attribute__((returns_nonnull)) void *holon_arena_alloc(holon_arena_t *arena, size_t count,
                                                         size_t size);

/* As holon_grow(). Pointers into the old array go stale. */
__attribute__((returns_nonnull)) void *holon_arena_grow(holon_arena_t *arena, void *items,
                                                        size_t count, size_t size);

/* Returns `length` bytes of `text` with a terminator added. */
char *holon_arena_text(holon_arena_t *arena, const char *text, size_t length);

char *holon_arena_format(holon_arena_t *arena, const char *format, ...) HOLON_PRINTF(2, 3);
char *holon_arena_vformat(holon_arena_t *arena, const char *format, va_list arguments)
    HOLON_PRINTF(2, 0);

/* Returns the bytes that the arena has taken from the system. */
size_t holon_arena_size(const holon_arena_t *arena);

/* Appends to the string in `buffer`. Text that does not fit is cut and ends in "...". */
void holon_append(char *buffer, size_t size, const char *format, ...) HOLON_PRINTF(3, 4);
