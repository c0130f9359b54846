// What the methods make of a compiled simulator, whose draws they cannot see one by one.
#include "engine/graph/foreign.h"
#include "engine/methods/study.h"

static const char *unfit_method(const Study *study) {
    const Job *job = study->job;
    if (study->changes || job->importance.event.text)
        return "importance";
    if (job->sampling.stratify.place.source)
        return "stratify";
    return study->mover ? "density" : NULL;
}

void study_foreign(Study *study, ForeignCall *call) {
    const char *unfit = unfit_method(study);
    if (unfit)
        refuse(study->arena, call->place,
               "'%s' needs the laws of the draws, which %s keeps to itself", unfit,
               call->foreign->name);
    call->address = study_address(study, call->address);
    call->mirrored = study->mirrored;
    PUSH(study->arena, study->foreign_calls, call);
}

// Calls at one address share their draws. The others take the dimensions in turn.
void number_foreign_dimensions(Study *study, Point first) {
    ForeignCall **calls = study->foreign_calls.items;
    uint32_t sites = 0;
    for (size_t i = 0; i < study->foreign_calls.count; i++) {
        size_t twin = 0;
        while (calls[twin]->address != calls[i]->address)
            twin++;
        calls[i]->points = twin < i ? calls[twin]->points : first;
        calls[i]->points.dimension += twin < i ? 0 : sites++;
    }
    for (size_t i = 0; i < study->foreign_calls.count; i++)
        calls[i]->dimension_step = sites;
}
