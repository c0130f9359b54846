#include "cli/command.h"
#include "engine/base/nearest.h"
#include "engine/methods/catalogue.h"

#include <stdio.h>
#include <string.h>

enum { SIGNATURE_COLUMN = 34, NAME_SIZE = 80 };

// An entry may not outlive its telling, so names are copied.
typedef struct {
    Nearest nearest; // wants NULL for all entries
    char best[NAME_SIZE], section[NAME_SIZE];
    bool found;
} Listing;

static void print_brief(Listing *listing, const CatalogueEntry *entry) {
    if (strcmp(listing->section, entry->section) != 0) {
        printf("%s%s:\n", listing->found ? "\n" : "", entry->section);
        (void)snprintf(listing->section, NAME_SIZE, "%s", entry->section);
    }
    if (strlen(entry->signature) > SIGNATURE_COLUMN)
        printf("  %s\n  %*s  %s\n", entry->signature, SIGNATURE_COLUMN, "", entry->summary);
    else
        printf("  %-*s  %s\n", SIGNATURE_COLUMN, entry->signature, entry->summary);
    listing->found = true;
}

static void print_full(Listing *listing, const CatalogueEntry *entry) {
    printf("%s%s\n  %s\n", listing->found ? "\n" : "", entry->signature, entry->summary);
    if (entry->text)
        printf("\n%s\n", entry->text);
    listing->found = true;
}

static void consider(void *context, const CatalogueEntry *entry) {
    Listing *listing = context;
    const char *wanted = listing->nearest.wanted;
    if (!wanted || strcmp(wanted, entry->section) == 0) {
        print_brief(listing, entry);
    } else if (strcmp(wanted, entry->name) == 0) {
        print_full(listing, entry);
    } else {
        nearest_offer(&listing->nearest, entry->name);
        if (listing->nearest.best == entry->name) {
            (void)snprintf(listing->best, NAME_SIZE, "%s", entry->name);
            listing->nearest.best = listing->best;
        }
    }
}

static bool perform_list(const Call *call, Error *error) {
    const char *wanted = call->operands[0];
    Listing listing = {.nearest = {.wanted = wanted}};
    if (!catalogue_list(consider, &listing, error))
        return false;
    if (listing.found || !wanted)
        return true;
    error_set(error, STATUS_REFUSED, NOWHERE, "no law, process or function is called '%s'", wanted);
    if (listing.nearest.best)
        error_add(error, "Did you mean '%s'?", listing.nearest.best);
    return false;
}

const Command LIST_COMMAND = {
    .name = "list",
    .operands = "[NAME]",
    .most_operands = 1,
    .summary = "list the laws, processes and functions",
    .details = "Lists what every model may use. With the name of a section it lists that alone;\n"
               "with the name of an entry it prints the definition.",
    .perform = perform_list,
};
