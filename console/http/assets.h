/* The page's files. The build makes the table from console/web/. */
#pragma once

typedef struct {
    const char *path; /* "/app.js"; NULL ends the table */
    const char *text;
} holon_asset_t;

extern const holon_asset_t holon_assets[];
