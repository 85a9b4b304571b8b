#include "model/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *holon_source_read(holon_arena_t *arena, const char *path, holon_source_t *source) {
    return holon_source_read_within(arena, path, HOLON_MAX_FILE_BYTES, source);
}

bool holon_source_load(holon_arena_t *arena, const char *path, holon_source_t *source,
                       holon_diagnostics_t *diagnostics) {
    const char *problem = holon_source_read(arena, path, source);
    if (problem != NULL) {
        holon_report(diagnostics, (holon_origin_t){.file = path}, "cannot read the file: %s",
                     problem);
    }
    return problem == NULL;
}

const char *holon_source_read_within(holon_arena_t *arena, const char *path, size_t limit,
                                     holon_source_t *source) {
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return strerror(errno);
    }
    char *bytes = holon_checked(malloc(limit + 1));
    size_t size = fread(bytes, 1, limit + 1, file);
    const char *problem = ferror(file) ? strerror(errno) : NULL;
    (void)fclose(file);
    if (size > limit) {
        problem = holon_arena_format(arena, "it is larger than the limit of %zu MiB", limit >> 20);
    }
    if (problem == NULL) {
        *source = (holon_source_t){holon_arena_format(arena, "%s", path),
                                   holon_arena_text(arena, bytes, size), size};
    }
    free(bytes);
    return problem;
}

const char *holon_source_encoding(const holon_source_t *source) {
    static const struct {
        const char *mark;
        size_t size;
        const char *encoding;
    } marks[] = {{"\xFF\xFE\0\0", 4, "UTF-32LE"},
                 {"\0\0\xFE\xFF", 4, "UTF-32BE"},
                 {"\xFF\xFE", 2, "UTF-16LE"},
                 {"\xFE\xFF", 2, "UTF-16BE"},
                 {"\xEF\xBB\xBF", 3, "UTF-8"}};
    for (int i = 0; i < HOLON_COUNT(marks); i++) {
        if (source->size >= marks[i].size &&
            memcmp(source->bytes, marks[i].mark, marks[i].size) == 0) {
            return marks[i].encoding;
        }
    }
    if (source->size >= 2 && (source->bytes[0] == '\0') != (source->bytes[1] == '\0')) {
        return source->bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
    }
    return NULL;
}

/* Converts as far as the bytes are valid. Returns true if that was all of them. */
static bool convert(const holon_source_t *source, const char *encoding, char *text,
                    size_t *length) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        *length = 0;
        return false;
    }
    char *in = (char *)source->bytes;
    char *out = text;
    size_t in_left = source->size;
    size_t out_left = 3 * source->size;
    (void)iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    *length = (size_t)(out - text);
    return in_left == 0;
}

static bool is_control(char byte) {
    return ((unsigned char)byte < ' ' && byte != '\n' && byte != '\t' && byte != '\r') ||
           byte == '\x7f';
}

/* Cleans the text in place, up to its first control character. Returns true if it has none. */
static bool tidy(char *text, size_t length) {
    static const struct {
        const char *from;
        const char *to;
    } swaps[] = {{"\r\n", "\n"}, {"\r", "\n"}, {"\xEF\xBB\xBF", ""}, {"\xC2\xA0", " "}};
    if (length > 0 && text[length - 1] == '\x1a') { /* the end-of-file mark of DOS */
        length--;
    }
    text[length] = '\0';
    size_t in = 0;
    size_t out = 0;
    while (in < length && !is_control(text[in])) {
        int swap = 0;
        while (swap < HOLON_COUNT(swaps) &&
               (text[in] != swaps[swap].from[0] ||
                strncmp(text + in, swaps[swap].from, strlen(swaps[swap].from)) != 0)) {
            swap++;
        }
        if (swap == HOLON_COUNT(swaps)) {
            text[out++] = text[in++];
        } else {
            in += strlen(swaps[swap].from);
            out = (size_t)((char *)mempcpy(text + out, swaps[swap].to, strlen(swaps[swap].to)) -
                           text);
        }
    }
    text[out] = '\0';
    return in == length;
}

static holon_origin_t origin_of_end(const char *path, const char *text) {
    holon_origin_t origin = {path, 1, 1};
    for (const char *end = strchr(text, '\n'); end != NULL; end = strchr(text, '\n')) {
        origin.line++;
        text = end + 1;
    }
    origin.column += holon_text_width(text, strlen(text));
    return origin;
}

char *holon_source_decode(holon_arena_t *arena, const holon_source_t *source,
                          holon_diagnostics_t *diagnostics) {
    return holon_source_decode_as(arena, source, NULL, diagnostics);
}

char *holon_source_decode_as(holon_arena_t *arena, const holon_source_t *source,
                             const char *encoding, holon_diagnostics_t *diagnostics) {
    const char *marked = holon_source_encoding(source);
    marked = marked != NULL ? marked : encoding;
    char *text = holon_alloc(3 * source->size + 1, 1);
    size_t length = 0;
    bool valid = convert(source, marked != NULL ? marked : "UTF-8", text, &length) ||
                 (marked == NULL && convert(source, "WINDOWS-1252", text, &length));
    char *result = NULL;
    if (!tidy(text, length)) {
        holon_report(diagnostics, origin_of_end(source->path, text),
                     "a control character stands here; is this a text file?");
    } else if (!valid) {
        holon_report(diagnostics, origin_of_end(source->path, text),
                     "these bytes are not valid %s; save the file as UTF-8",
                     marked != NULL ? marked : "UTF-8 or Windows-1252");
    } else {
        result = holon_arena_text(arena, text, strlen(text));
    }
    free(text);
    return result;
}

int holon_text_width(const char *text, size_t bytes) {
    int width = 0;
    for (size_t i = 0; i < bytes; i++) {
        width += (text[i] & 0xC0) != 0x80;
    }
    return width;
}
