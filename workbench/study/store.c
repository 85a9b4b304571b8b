#include "workbench/study/store.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *cannot(const holon_study_t *study, const char *verb, const char *path) {
    return holon_arena_format(study->arena, "cannot %s %s: %s", verb, path, strerror(errno));
}

static const char *locate(const holon_study_t *study, const char *path,
                          const holon_rows_read_t *read) {
    return read->problem == NULL
               ? NULL
               : holon_arena_format(study->arena, "%s:%d: %s", path, read->line, read->problem);
}

/* A record lock, which the workers do not inherit. A file system that has none is used as it is. */
static bool is_in_use(FILE *file) {
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    return fcntl(fileno(file), F_SETLK, &lock) != 0 && (errno == EACCES || errno == EAGAIN);
}

static const char *resume(holon_study_store_t *store, bool afresh) {
    holon_study_t *study = store->study;
    if (is_in_use(store->file)) {
        return holon_arena_format(study->arena, "another sweep is writing %s", store->path);
    }
    holon_rows_read_t read =
        afresh ? (holon_rows_read_t){0} : holon_rows_read(store->file, study, true);
    if (read.problem != NULL) {
        store->foreign = true;
        return locate(study, store->path, &read);
    }
    store->resumed = read.rows;
    if (ftruncate(fileno(store->file), read.whole_bytes) != 0 ||
        fseek(store->file, 0, SEEK_END) != 0) {
        return cannot(study, "write", store->path);
    }
    if (read.whole_bytes == 0) {
        holon_rows_write_header(store->file, study);
    } else if (read.open_line) {
        (void)fputc('\n', store->file);
    }
    return fflush(store->file) == 0 ? NULL : cannot(study, "write", store->path);
}

const char *holon_study_store_open(holon_study_store_t *store, holon_study_t *study,
                                   const char *path, bool afresh) {
    *store = (holon_study_store_t){.study = study, .path = path, .file = fopen(path, "a+e")};
    if (store->file == NULL) {
        return cannot(study, "write", path);
    }
    const char *problem = resume(store, afresh);
    if (problem != NULL) {
        (void)fclose(store->file);
        store->file = NULL;
    }
    return problem;
}

const char *holon_study_store_append(holon_study_store_t *store, int run) {
    holon_rows_write(store->file, store->study, run);
    return fflush(store->file) == 0 ? NULL : cannot(store->study, "write", store->path);
}

static const char *replace(const holon_study_store_t *store) {
    char target[PATH_MAX];
    struct stat old;
    if (realpath(store->path, target) == NULL || fstat(fileno(store->file), &old) != 0) {
        return cannot(store->study, "write", store->path);
    }
    char *draft = holon_arena_format(store->study->arena, "%s.holon-draft", target);
    (void)unlink(draft); /* a kill may have left one */
    int descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor < 0) {
        return cannot(store->study, "put in order", store->path);
    }
    FILE *out = holon_checked(fdopen(descriptor, "w"));
    (void)fchmod(descriptor, old.st_mode & ACCESSPERMS);
    holon_rows_write_all(out, store->study);
    bool whole = fflush(out) == 0 && !ferror(out) && fsync(descriptor) == 0;
    whole &= fclose(out) == 0;
    if (whole && rename(draft, target) == 0) {
        return NULL;
    }
    const char *problem = cannot(store->study, "put in order", store->path);
    (void)unlink(draft);
    return problem;
}

const char *holon_study_store_close(holon_study_store_t *store) {
    if (store->file == NULL) {
        return NULL;
    }
    const char *problem = replace(store);
    (void)fclose(store->file);
    store->file = NULL;
    return problem;
}

const char *holon_study_merge(holon_study_t *study, const char *path) {
    FILE *in = fopen(path, "re");
    if (in == NULL) {
        return cannot(study, "read", path);
    }
    holon_rows_read_t read = holon_rows_read(in, study, false);
    (void)fclose(in);
    return locate(study, path, &read);
}
