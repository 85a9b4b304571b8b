/* A table from names to values that keeps the order of insertion. It lives in an arena. */
#pragma once

#include <stdbool.h>

#include "model/memory.h"

typedef struct holon_names holon_names_t;

holon_names_t *holon_names_new(holon_arena_t *arena);

/* Adds a name, which must outlive the table. Returns false, changing nothing, if it is there. */
bool holon_names_add(holon_names_t *names, const char *name, void *value);

/* Returns the name's value, or NULL. */
void *holon_names_get(const holon_names_t *names, const char *name);

/* Returns the name's position in the order of insertion, or -1. */
int holon_names_find(const holon_names_t *names, const char *name);

int holon_names_count(const holon_names_t *names);
const char *holon_names_name(const holon_names_t *names, int position);
void *holon_names_value(const holon_names_t *names, int position);
