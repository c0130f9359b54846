// The laws, processes and functions that every model may use.
#pragma once

#include "engine/base/error.h"

typedef struct {
    const char *section;   // as in "laws"; entries come grouped by it
    const char *name;      // as in "normal"
    const char *signature; // as in "normal(mean=0, sd=1)"
    const char *summary;   // one line
    const char *text;      // its definition in the model language, or NULL
} CatalogueEntry;

typedef void CatalogueListener(void *context, const CatalogueEntry *entry);

bool catalogue_list(CatalogueListener *listen, void *context, Error *error);
