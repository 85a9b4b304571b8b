/* Puts bundles on disk. A list of their files goes with them, and only a folder that holds nothing
 * beyond its list is ever cleared. */
#include "cli/bundle.h"

#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char LIST_NAME[] = ".holon-bundles";
static const char LIST_HEADING[] = "holon-bundles 1"; /* it and each path end with a zero byte */

static bool fail(const holon_bundles_t *bundles, const char *path, const char *action) {
    holon_report(bundles->diagnostics, (holon_origin_t){path, 0, 0}, "cannot %s it: %s", action,
                 strerror(errno));
    return false;
}

static holon_names_t *read_list(holon_arena_t *arena, const char *folder) {
    holon_names_t *listed = holon_names_new(arena);
    FILE *file = fopen(holon_arena_format(arena, "%s/%s", folder, LIST_NAME), "re");
    char *path = NULL;
    size_t capacity = 0;
    if (file != NULL && getdelim(&path, &capacity, '\0', file) > 0 &&
        strcmp(path, LIST_HEADING) == 0) {
        holon_names_add(listed, LIST_NAME, NULL);
        while (getdelim(&path, &capacity, '\0', file) > 0) {
            holon_names_add(listed, holon_arena_format(arena, "%s", path), NULL);
        }
    }
    free(path);
    if (file != NULL) {
        (void)fclose(file);
    }
    return listed;
}

/* Collects what is below the folder, each file before the folder that holds it. */
static bool survey(const holon_bundles_t *bundles, const char *folder, holon_names_t *found) {
    const holon_names_t *listed = read_list(bundles->arena, folder);
    char *roots[] = {holon_arena_format(bundles->arena, "%s/.", folder), NULL};
    FTS *walk = fts_open(roots, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
    bool ours = walk != NULL || fail(bundles, folder, "read");
    for (const FTSENT *entry = NULL; ours && (entry = fts_read(walk)) != NULL;) {
        const char *name = entry->fts_path + strlen(roots[0]) + (entry->fts_level > 0);
        const char *path = holon_arena_format(bundles->arena, "%s/%s", folder, name);
        bool is_folder = entry->fts_info == FTS_D || entry->fts_info == FTS_DP;
        if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_NS || entry->fts_info == FTS_ERR) {
            errno = entry->fts_errno;
            ours = fail(bundles, path, "read");
        } else if (is_folder ? entry->fts_level > 0 && holon_names_count(listed) == 0
                             : entry->fts_info != FTS_F || holon_names_find(listed, name) < 0) {
            holon_report(bundles->diagnostics, (holon_origin_t){path, 0, 0},
                         "this is not part of a bundle; move it, or choose another folder");
            ours = false;
        } else if (entry->fts_level > 0 && entry->fts_info != FTS_D &&
                   strcmp(name, LIST_NAME) != 0) {
            holon_names_add(found, path, NULL);
        }
    }
    if (walk != NULL) {
        fts_close(walk);
    }
    return ours;
}

static bool write_file(const holon_bundles_t *bundles, const char *folder, const char *name,
                       const holon_bundle_file_t *content) {
    char *path = holon_arena_format(bundles->arena, "%s/%s", folder, name);
    for (char *slash = strchr(path + strlen(folder) + 1, '/'); slash != NULL;
         slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, ACCESSPERMS) != 0 && errno != EEXIST) {
            return fail(bundles, path, "make");
        }
        *slash = '/';
    }
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, content->mode);
    bool written = file >= 0;
    for (size_t done = 0; written && done < content->size;) {
        ssize_t count = write(file, content->bytes + done, content->size - done);
        written = count > 0;
        done += (size_t)count;
    }
    if (file >= 0) {
        written &= close(file) == 0;
    }
    return written || fail(bundles, path, "write");
}

static holon_bundle_file_t make_list(const holon_bundles_t *bundles) {
    size_t size = sizeof LIST_HEADING;
    for (int i = 0; i < holon_names_count(bundles->files); i++) {
        size += strlen(holon_names_name(bundles->files, i)) + 1;
    }
    char *bytes = holon_arena_alloc(bundles->arena, size, 1);
    char *end = stpcpy(bytes, LIST_HEADING);
    for (int i = 0; i < holon_names_count(bundles->files); i++) {
        end = stpcpy(end + 1, holon_names_name(bundles->files, i));
    }
    return (holon_bundle_file_t){bytes, size, 0644};
}

bool holon_bundles_write(const holon_bundles_t *bundles, const char *folder) {
    holon_names_t *old = holon_names_new(bundles->arena);
    holon_bundle_file_t list = make_list(bundles);
    if (mkdir(folder, ACCESSPERMS) != 0 && errno != EEXIST) {
        return fail(bundles, folder, "make");
    }
    bool sound = survey(bundles, folder, old);
    for (int i = 0; sound && i < holon_names_count(old); i++) {
        const char *path = holon_names_name(old, i);
        sound = remove(path) == 0 || fail(bundles, path, "remove");
    }
    /* The list goes first, so that a run that is cut short can be repeated. */
    sound = sound && write_file(bundles, folder, LIST_NAME, &list);
    for (int i = 0; sound && i < holon_names_count(bundles->files); i++) {
        sound = write_file(bundles, folder, holon_names_name(bundles->files, i),
                           holon_names_value(bundles->files, i));
    }
    return sound;
}
