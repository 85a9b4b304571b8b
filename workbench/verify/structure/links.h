/* One kind of arc without its weights, listed from both ends. */
#pragma once

#include "model/net.h"

typedef enum {
    HOLON_LINK_TAKES,    /* `from` */
    HOLON_LINK_GIVES,    /* `to` */
    HOLON_LINK_REQUIRES, /* `from` or `needs`: it is marked before a firing */
    HOLON_LINK_LEAVES    /* `to`, or `needs` and not emptied: it is marked after a firing */
} holon_link_t;

typedef struct {
    holon_indices_t *places;      /* per transition */
    holon_indices_t *transitions; /* per place, in rising order */
} holon_links_t;

holon_links_t holon_links_find(holon_arena_t *arena, const holon_nets_t *nets, holon_link_t kind);
