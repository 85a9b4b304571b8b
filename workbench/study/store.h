/* The file of a study's rows. Each is appended as its run ends, so a kill loses none; at the end
 * the file is replaced in one step by one that is in order. Each function returns NULL, or what is
 * wrong with the file's name in front. */
#pragma once

#include "workbench/study/rows.h"

typedef struct {
    holon_study_t *study;
    const char *path;
    FILE *file;   /* NULL while it is not open */
    int resumed;  /* the rows that it held */
    bool foreign; /* it holds something else than rows of this study */
} holon_study_store_t;

/* Creates the file, or records its rows in the study. `afresh` discards them instead. Only one
 * process can have it open. */
const char *holon_study_store_open(holon_study_store_t *store, holon_study_t *study,
                                   const char *path, bool afresh);

const char *holon_study_store_append(holon_study_store_t *store, int run);

/* Leaves all the study's finished runs in it, in order. Does nothing if it is not open. */
const char *holon_study_store_close(holon_study_store_t *store);

/* Records a shard's rows in the study, and refuses a run that is there already. */
const char *holon_study_merge(holon_study_t *study, const char *path);
