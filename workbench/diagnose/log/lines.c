#include "workbench/diagnose/log/lines.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "model/text.h"
#include "workbench/scratch.h"

enum { BLOCK = 64 * 1024, MAX_QUOTED_BREAKS = 20 };

struct holon_lines {
    const char *name;
    holon_diagnostics_t *diagnostics;
    FILE *file;
    int64_t size;
    char *buffer;
    size_t capacity;
    int64_t offset; /* of the buffer in the file */
    size_t start;
    size_t filled;
    int number;
    bool failed;
};

bool holon_lines_fail(holon_lines_t *lines, int number, const char *format, ...) {
    if (!lines->failed) {
        va_list arguments;
        va_start(arguments, format);
        holon_vreport(lines->diagnostics, (holon_origin_t){lines->name, number, number > 0}, format,
                      arguments);
        va_end(arguments);
    }
    lines->failed = true;
    return false;
}

bool holon_lines_failed(const holon_lines_t *lines) {
    return lines->failed;
}

static bool unreadable(holon_lines_t *lines) {
    return holon_lines_fail(lines, 0, "cannot be read: %s", strerror(errno));
}

FILE *holon_lines_scratch(holon_lines_t *lines) {
    FILE *file = holon_scratch_file();
    if (file == NULL) {
        holon_lines_fail(lines, 0, "needs a temporary file in %s: %s; set TMPDIR",
                         holon_scratch_folder(), strerror(errno));
    }
    return file;
}

/* Writes the buffer as UTF-8, and keeps in it a character that is not yet whole. */
static bool convert_block(holon_lines_t *lines, iconv_t converter, FILE *copy) {
    char *in = lines->buffer;
    char *converted = lines->buffer + BLOCK;
    char *out = converted;
    size_t room = (size_t)2 * BLOCK;
    if (iconv(converter, &in, &lines->filled, &out, &room) == (size_t)-1 && errno != EINVAL) {
        return holon_lines_fail(lines, 0, "is not valid UTF-16 or UTF-32; save it as UTF-8");
    }
    (void)fwrite(converted, 1, (size_t)(out - converted), copy);
    memmove(lines->buffer, in, lines->filled);
    return true;
}

/* Replaces the file by a copy of the buffer and the rest of the file. */
static void spool(holon_lines_t *lines, const char *encoding) {
    FILE *copy = holon_lines_scratch(lines);
    if (copy == NULL) {
        return;
    }
    iconv_t converter = iconv_open("UTF-8", encoding != NULL ? encoding : "UTF-8");
    for (size_t got = 1; got > 0 && !ferror(copy);) {
        if (encoding == NULL) {
            (void)fwrite(lines->buffer, 1, lines->filled, copy);
            lines->filled = 0;
        } else if (!convert_block(lines, converter, copy)) {
            break;
        }
        got = fread(lines->buffer + lines->filled, 1, BLOCK - lines->filled, lines->file);
        lines->filled += got;
    }
    iconv_close(converter);
    if (ferror(lines->file) || fflush(copy) != 0 || ferror(copy)) {
        holon_lines_fail(lines, 0, "cannot be copied to a temporary file: %s", strerror(errno));
    }
    (void)fclose(lines->file);
    lines->file = copy;
    lines->size = ftello(copy);
}

static void prepare(holon_lines_t *lines) {
    struct stat status;
    lines->filled = fread(lines->buffer, 1, BLOCK, lines->file);
    if (ferror(lines->file) || fstat(fileno(lines->file), &status) != 0) {
        unreadable(lines);
        return;
    }
    const char *encoding =
        holon_source_encoding(&(holon_source_t){lines->name, lines->buffer, lines->filled});
    encoding = encoding != NULL && strcmp(encoding, "UTF-8") == 0 ? NULL : encoding;
    lines->size = status.st_size;
    if (encoding == NULL && memchr(lines->buffer, 0, lines->filled < 16 ? lines->filled : 16)) {
        holon_lines_fail(lines, 0, "is not a text file; export or unpack the log as CSV");
    } else if (encoding != NULL || !S_ISREG(status.st_mode)) {
        spool(lines, encoding);
    }
    holon_lines_seek(lines, 0, 1);
}

holon_lines_t *holon_lines_open(const char *path, const char *name,
                                holon_diagnostics_t *diagnostics) {
    holon_lines_t *lines = holon_alloc(1, sizeof(*lines));
    lines->name = name;
    lines->diagnostics = diagnostics;
    lines->capacity = (size_t)3 * BLOCK;
    lines->buffer = holon_checked(malloc(lines->capacity + HOLON_LINE_SLACK));
    lines->file = strcmp(path, "-") == 0 ? fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "rb")
                                         : fopen(path, "rbe");
    if (lines->file == NULL) {
        unreadable(lines);
    } else {
        prepare(lines);
    }
    if (lines->failed) {
        holon_lines_close(&lines);
    }
    return lines;
}

void holon_lines_close(holon_lines_t **lines) {
    if (*lines != NULL) {
        if ((*lines)->file != NULL) {
            (void)fclose((*lines)->file);
        }
        free((*lines)->buffer);
        free(*lines);
        *lines = NULL;
    }
}

void holon_lines_seek(holon_lines_t *lines, int64_t offset, int number) {
    lines->offset = offset;
    lines->start = 0;
    lines->filled = 0;
    lines->number = number;
}

/* Reads up to the size that the file had when it was opened, so that every pass over a log that is
 * still being written sees the same rows. */
static bool refill(holon_lines_t *lines) {
    if (lines->start > 0) {
        lines->filled -= lines->start;
        memmove(lines->buffer, lines->buffer + lines->start, lines->filled);
        lines->offset += (int64_t)lines->start;
        lines->start = 0;
    }
    if (lines->filled > HOLON_MAX_LINE_BYTES) {
        return holon_lines_fail(lines, lines->number,
                                "this line is longer than the limit of %d MiB",
                                HOLON_MAX_LINE_BYTES >> 20);
    }
    if (lines->filled + BLOCK > lines->capacity) {
        lines->capacity *= 2;
        lines->buffer = holon_checked(realloc(lines->buffer, lines->capacity + HOLON_LINE_SLACK));
    }
    int64_t from = lines->offset + (int64_t)lines->filled;
    int64_t left = lines->size - from;
    ssize_t got = pread(fileno(lines->file), lines->buffer + lines->filled,
                        (size_t)(left < BLOCK ? left : BLOCK), from);
    if (got < 0) {
        return unreadable(lines);
    }
    lines->filled += (size_t)got;
    memset(lines->buffer + lines->filled, 0, HOLON_LINE_SLACK);
    return got > 0;
}

/* Returns the first line end from `at`, counted from the start of the line, or the file's end. */
static size_t find_end(holon_lines_t *lines, size_t at) {
    enum { STRIDE = 1024 };
    while (lines->start + at < lines->filled || refill(lines)) {
        const char *from = lines->buffer + lines->start + at;
        size_t size = lines->filled - lines->start - at;
        size = size < STRIDE ? size : STRIDE;
        const char *feed = memchr(from, '\n', size);
        const char *end = memchr(from, '\r', feed != NULL ? (size_t)(feed - from) : size);
        end = end != NULL ? end : feed;
        if (end != NULL) {
            return at + (size_t)(end - from);
        }
        at += size;
    }
    return at;
}

static size_t pass_end(holon_lines_t *lines, size_t end) {
    if (lines->start + end == lines->filled) {
        return end;
    }
    bool pair = lines->buffer[lines->start + end] == '\r' &&
                (lines->start + end + 1 < lines->filled || refill(lines)) &&
                lines->buffer[lines->start + end + 1] == '\n';
    return end + 1 + pair;
}

static bool ends_within_quotes(const char *text, size_t from, size_t end, bool within) {
    const char *first = memchr(text + from, '"', end - from);
    for (size_t i = first != NULL ? (size_t)(first - text) : end; i < end; i++) {
        if (text[i] == '"') {
            within = !within && (i == 0 || strchr(",;\t|\"", text[i - 1]) != NULL);
        }
    }
    return within;
}

/* Takes further lines into one that ends within quotes, if a cell soon ends with a quote. */
static size_t join_quoted(holon_lines_t *lines, size_t first_end) {
    size_t end = first_end;
    for (int breaks = 1; breaks <= MAX_QUOTED_BREAKS; breaks++) {
        size_t from = pass_end(lines, end);
        end = find_end(lines, from);
        const char *text = lines->buffer + lines->start;
        const char *quote = memchr(text + from, '"', end - from);
        if (quote != NULL && quote + 1 < text + end && strchr(",;\t|\"", quote[1]) == NULL) {
            break;
        }
        if (!ends_within_quotes(text, from, end, true)) {
            lines->number += breaks;
            return end;
        }
    }
    return first_end;
}

bool holon_lines_next(holon_lines_t *lines, holon_line_t *line) {
    if (lines->number > INT_MAX - 2 * MAX_QUOTED_BREAKS) {
        return holon_lines_fail(lines, 0, "has more than the limit of 2 billion lines");
    }
    line->number = lines->number;
    size_t end = find_end(lines, 0);
    if (ends_within_quotes(lines->buffer + lines->start, 0, end, false)) {
        end = join_quoted(lines, end);
    }
    size_t next = pass_end(lines, end);
    if (next == 0 || lines->failed) {
        return false;
    }
    char *text = lines->buffer + lines->start;
    size_t mark = end >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    line->unended = next == end;
    /* DOS ends a file with a mark, and a logger that loses power leaves zeros. */
    while (end > mark && (text[end - 1] == '\x1a' || text[end - 1] == '\0')) {
        end--;
    }
    line->text = text + mark;
    line->length = (int)(end - mark);
    line->offset = lines->offset + (int64_t)(lines->start + mark);
    lines->start += next;
    lines->number++;
    return true;
}

bool holon_lines_fetch(holon_lines_t *lines, holon_line_t *line) {
    line->text = lines->buffer;
    return pread(fileno(lines->file), line->text, (size_t)line->length, line->offset) ==
               line->length ||
           holon_lines_fail(lines, line->number, "the file changed while it was read");
}

double holon_lines_progress(const holon_lines_t *lines) {
    return lines->size > 0 ? ((double)lines->offset + (double)lines->start) / (double)lines->size
                           : 1;
}
