// The model is traced with plain draws. A draw is latent if the weight depends on its uniforms.
#include "engine/posterior/latents.h"

#include "engine/base/hash.h"
#include "engine/graph/zeros.h"
#include "engine/posterior/masses.h"
#include "engine/trace/pinches.h"

#include <stdlib.h>

enum { MAX_LATENTS = 100000 };

typedef struct {
    Latent latent; // without its texts
    Site site;
    Value law;
    Pinches pinches;
    size_t statement;
    size_t first_uniform, end_uniform;
    size_t end; // of the draws that its sampler makes, which follow it
    bool looped, needed;
} Draw;

typedef struct {
    Tracing tracing;
    LIST(Draw) draws;
    DrawNames names; // of the user's laws
    DrawsSeen seen;
} Census;

static uint64_t key_of_law(const Tracer *tracer) {
    return hash_pair(tracer->address, tracer->nesting);
}

// That of from_cdf is not exact.
static bool has_density(Value law) {
    return member_find(law.law->definition, "logpdf") &&
           !isnan(term_value(law_field(law, "discrete", NAN))) && !is_library_law(law, "from_cdf");
}

static Form form_without_density(Value law) {
    return member_find(law.law->definition, "invert") ? FORM_SCORE : FORM_INNER;
}

// Under a random condition the law's arguments may be invalid wherever the draw is skipped. A
// score has a proper law even there.
static Form form_of(Tracer *tracer, Value law, Value drawn) {
    const bool certain = term_value(tracer->mask) == 1;
    if (drawn.kind != VALUE_NUMBER)
        return certain && is_library_law(law, "mvnormal")    ? FORM_VECTOR
               : certain && is_library_law(law, "dirichlet") ? FORM_SHARES
                                                             : FORM_INNER;
    if (certain && has_density(law))
        return term_value(law_field(law, "discrete", 0)) != 0 ? FORM_COUNT : FORM_REAL;
    return form_without_density(law);
}

static Site copy_site(Arena *arena, const Site *site) {
    Site copy = *site;
    if (site->parent) {
        const Site parent = copy_site(arena, site->parent);
        copy.parent = arena_copy(arena, &parent, 1, sizeof parent);
    }
    return copy;
}

static size_t open_draw(Census *census, uint64_t key, Place place) {
    Tracer *tracer = census->tracing.tracer;
    const Draw draw = {
        .latent = {.key = key, .place = user_place(tracer, place), .size = 1, .own = NOT_FOUND},
        .site = copy_site(tracer->arena, tracer->site),
        .statement = census->tracing.statement,
        .first_uniform = census->tracing.uniforms.count,
        .looped = tracer->graph->current->parent != NULL};
    PUSH(tracer->arena, census->draws, draw);
    return census->draws.count - 1;
}

static Draw *close_draw(Census *census, size_t number, Form form) {
    Draw *draw = &census->draws.items[number];
    draw->latent.form = form;
    draw->end_uniform = census->tracing.uniforms.count;
    draw->end = census->draws.count;
    return draw;
}

static Value count_law(Tracer *tracer, Value law, Place place) {
    Census *census = (Census *)tracer->rules;
    const DrawName *name = draw_names_match(tracer, &census->names);
    if (!tracer->frame->library)
        note_draw(tracer, &census->seen);
    const size_t number = open_draw(census, key_of_law(tracer), place);
    const Value drawn = unpack(tracer, sample_law(tracer, law, place));
    Draw *draw = close_draw(census, number, form_of(tracer, law, drawn));
    draw->law = law;
    draw->pinches = law_pinches(tracer, law, place);
    note_range(tracer->graph, law, &draw->pinches, drawn);
    draw->latent.size = is_array(drawn) ? length_of(drawn) : 1;
    draw->latent.own = name ? (size_t)(name - census->names.items) : NOT_FOUND;
    if (name && (draw->latent.form >= FORM_SCORE || draw->looped))
        refuse(tracer->arena, snippet_place(name->text, 0),
               "'%s' cannot have a law of your own: it must be drawn in every run of the model, "
               "from a law with a density",
               name->text->text);
    return drawn;
}

static Term count_uniform(Tracer *tracer, uint64_t address, uint64_t rank) {
    Census *census = (Census *)tracer->rules;
    const size_t number = open_draw(census, address, tracer->site->statement->place);
    const Term uniform = plain_uniform(tracer, address, rank);
    close_draw(census, number, FORM_SCORE);
    return uniform;
}

static Value count_call(Tracer *tracer, const Call *call) {
    const Value value = make_call(tracer, call);
    const DrawName *name = draw_names_match(tracer, &((Census *)tracer->rules)->names);
    if (name && !is_laws(value))
        refuse(tracer->arena, snippet_place(name->text, 0),
               "'%s' comes from a process or a def, which has no density; name a draw from a law",
               name->text->text);
    return value;
}

// A point mass has no density on the line. A mixture is then held by its choice and its parts,
// whose density is smooth in the weights, as its quantiles are not.
static void allow_for_mass(Arena *arena, Draw *draw, Term width, const Own *own) {
    Latent *latent = &draw->latent;
    if (latent->own == NOT_FOUND)
        latent->form =
            is_library_law(draw->law, "_mixture") ? FORM_INNER : form_without_density(draw->law);
    else if (is_constant(width))
        refuse(arena, snippet_place(&own[latent->own].request->law, 0), "%s", OWN_LAW_MISSES_MASS);
    else
        latent->pinched = true;
}

static void allow_for_masses(Census *census, const Own *own) {
    const Graph *graph = census->tracing.tracer->graph;
    Draw *const end = census->draws.items + census->draws.count;
    Terms widths = {0};
    for (const Draw *draw = census->draws.items; draw < end; draw++)
        for (size_t k = 0; k < draw->pinches.widths.count; k++)
            PUSH(graph->arena, widths, draw->pinches.widths.items[k]);
    const bool *vanishes = may_vanish(graph, widths.items, widths.count);
    for (Draw *draw = census->draws.items; draw < end; draw++) {
        for (size_t k = 0; k < draw->pinches.widths.count; k++)
            if (*vanishes++ && draw->latent.form != FORM_COUNT)
                allow_for_mass(graph->arena, draw, draw->pinches.widths.items[k], own);
        draw->latent.may_jump = draw->pinches.hidden && draw->latent.form == FORM_REAL;
    }
}

static void add_laws(Tracer *tracer, Value laws, Place place, Laws *list) {
    laws = written_out(tracer, laws);
    if (laws.kind != VALUE_LAW && laws.kind != VALUE_ARRAY)
        refuse(tracer->arena, place, "expected a law, but this is %s", describe(tracer, laws));
    if (laws.kind == VALUE_LAW)
        PUSH(tracer->arena, *list, laws);
    for (size_t i = 0; laws.kind == VALUE_ARRAY && i < laws.array->count; i++)
        add_laws(tracer, laws.array->items[i], place, list);
}

Laws list_laws(Tracer *tracer, Value laws, Place place) {
    Laws list = {0};
    add_laws(tracer, laws, place, &list);
    return list;
}

size_t pick_by_indices(Value laws, const Term *indices, size_t count) {
    size_t pick = 0;
    for (size_t k = 0; is_array(laws); k++) {
        const double index = k < count ? term_value(indices[k]) : NAN;
        if (!(index >= 1 && index <= (double)length_of(laws)))
            return NOT_FOUND;
        pick = pick * length_of(laws) + (size_t)index - 1;
        laws = laws.kind == VALUE_ROWS ? laws.rows->element : laws.array->items[(size_t)index - 1];
    }
    return pick;
}

void demand_same_kind(Tracer *tracer, Value prior, Value proposal, const OwnLaw *own) {
    const bool discrete = term_value(law_field(prior, "discrete", 0)) == 1;
    if (discrete != (term_value(law_field(proposal, "discrete", 0)) == 1))
        refuse(tracer->arena, snippet_place(&own->law, 0), "'%s' is %s, so this law must be too",
               own->draw.text, discrete ? "discrete" : "continuous");
}

// An array of laws goes by the indices of the draws if they all fit it, and else by their order.
static void assign_laws(Census *census, size_t number, Own *own, Value laws) {
    Tracer *tracer = census->tracing.tracer;
    const Place place = snippet_place(&own->request->law, 0);
    const Laws list = list_laws(tracer, laws, place);
    LIST(Draw *) named = {0};
    bool indexed = true;
    for (Draw *draw = census->draws.items; draw < census->draws.items + census->draws.count; draw++)
        if (draw->latent.own == number) {
            PUSH(tracer->arena, named, draw);
            draw->latent.pick = pick_by_indices(laws, draw->site.indices, draw->site.index_count);
            indexed &= draw->latent.pick < list.count;
        }
    if (!indexed && list.count != named.count)
        refuse(tracer->arena, place, "this gives %zu laws, for %zu draws of '%s'", list.count,
               named.count, own->request->draw.text);
    for (size_t i = 0; i < named.count; i++) {
        Draw *draw = named.items[i];
        draw->latent.pick = indexed ? draw->latent.pick : i;
        draw->needed = true;
        const Value law = list.items[draw->latent.pick];
        demand_same_kind(tracer, draw->law, law, own->request);
        own->joint =
            list.count == 1 && is_vector_law(tracer, law, place) && draw->latent.form <= FORM_COUNT;
        if (own->joint && i)
            continue;
        const Terms drawn = flatten(tracer, sample_plainly(tracer, law, place), place);
        const size_t wanted = own->joint ? named.count : draw->latent.size;
        if (drawn.count != wanted)
            refuse(tracer->arena, place, "this law gives %zu numbers, but '%s' needs %zu",
                   drawn.count, own->request->draw.text, wanted);
        for (size_t k = 0; k < drawn.count; k++) // whatever the law uses must be in the state
            PUSH(tracer->arena, census->tracing.densities, (Summand){drawn.items[k], 0});
    }
}

static void mark_needed(Census *census) {
    Tracing *tracing = &census->tracing;
    Draw *const end = census->draws.items + census->draws.count;
    for (const Draw *draw = census->draws.items; draw < end; draw++)
        if (draw->needed) { // and so is all that its law depends on
            const Value drawn = sample_plainly(tracing->tracer, draw->law, draw->latent.place);
            const Term first = flatten(tracing->tracer, drawn, draw->latent.place).items[0];
            PUSH(tracing->tracer->arena, tracing->densities, (Summand){first, 0});
        }
    const bool *behind = nodes_behind(tracing->tracer->graph, &tracing->densities);
    for (Draw *draw = census->draws.items; draw < end; draw++)
        for (size_t k = draw->first_uniform; k < draw->end_uniform; k++)
            draw->needed |= behind[term_node(tracing->uniforms.items[k])];
}

Own *read_own_laws(Arena *arena, const PosteriorRequest *request, DrawNames *names) {
    Own *own = NEW(arena, Own, request->own.count);
    for (size_t i = 0; i < request->own.count; i++) {
        const DrawName name = draw_name_of(arena, &request->own.items[i].draw);
        PUSH(arena, *names, name);
        own[i] = (Own){.request = &request->own.items[i],
                       .expression = parse_expression(arena, &request->own.items[i].law)};
    }
    return own;
}

static Census *take_census(Arena *arena, const Job *job, const Model *model, Latents *latents) {
    const PosteriorRequest *request = job->request;
    Census *census = NEW(arena, Census, 1);
    census->tracing = (Tracing){.rules = {.call = count_call,
                                          .law = count_law,
                                          .uniform = count_uniform,
                                          .observe = note_observed},
                                .tracer = lenient_tracer(arena, job, model)};
    latents->own = read_own_laws(arena, request, &census->names);
    trace_model(&census->tracing, job, latents->written_out);
    allow_for_masses(census, latents->own);
    for (size_t i = 0; i < request->own.count; i++) {
        demand_found(arena, &census->names.items[i], &census->seen);
        const Value laws =
            trace_aside(&census->tracing, latents->own[i].expression, &census->tracing.faults);
        assign_laws(census, i, &latents->own[i], laws);
    }
    mark_needed(census);
    return census;
}

static const char *label_of(Arena *arena, const Site *site) {
    const char *label = target_name(site->statement->targets.items[0])->name;
    if (site->parent)
        label = arena_format(arena, "%s.%s", label_of(arena, site->parent), label);
    for (size_t k = 0; k < site->index_count && is_constant(site->indices[k]); k++)
        label = arena_format(arena, "%s[%.0f]", label, term_value(site->indices[k]));
    return label;
}

// Says whether a latent lay in a loop that might yet be unrolled.
static bool list_latents(Arena *arena, const Census *census, Latents *latents) {
    const size_t statements = census->tracing.tracer->model->main->body.count;
    const bool *unrolled = arena_copy(arena, latents->written_out, statements, sizeof(bool));
    bool again = false;
    latents->list.count = latents->size = 0;
    latents->looped = NULL;
    for (size_t i = 0; i < census->draws.count;) {
        const Draw *draw = &census->draws.items[i];
        i = draw->needed && draw->latent.form == FORM_INNER ? i + 1 : draw->end;
        if (!draw->needed || draw->latent.form == FORM_INNER)
            continue;
        Latent latent = draw->latent;
        latent.name = site_name(arena, &draw->site);
        latent.label = label_of(arena, &draw->site);
        latent.first = latents->size;
        if ((latents->size += latent.size) > MAX_LATENTS)
            refuse(arena, latent.place, "too many unknowns for a chain: the limit is 100,000");
        PUSH(arena, latents->list, latent);
        latents->written_out[draw->statement] = true;
        again |= draw->looped && !unrolled[draw->statement];
        if (draw->looped && !latents->looped)
            latents->looped = arena_copy(arena, &latent, 1, sizeof latent);
    }
    return again;
}

static int compare_keys(const void *left, const void *right) {
    const uint64_t a = (*(const Latent *const *)left)->key;
    const uint64_t b = (*(const Latent *const *)right)->key;
    return (a > b) - (a < b);
}

Latents find_latents(Arena *arena, const Job *job, const Model *model) {
    Latents latents = {.written_out = NEW(arena, bool, model->main->body.count)};
    const Census *census = take_census(arena, job, model, &latents);
    while (list_latents(arena, census, &latents))
        census = take_census(arena, job, model, &latents);
    latents.warnings = census->tracing.tracer->warnings;
    latents.loose = loose_observations(&census->tracing);
    latents.observes = census->tracing.tracer->weighs;
    latents.by_key = NEW(arena, const Latent *, latents.list.count);
    latents.of_number = NEW(arena, size_t, latents.size);
    for (size_t i = 0; i < latents.list.count; i++) {
        latents.by_key[i] = &latents.list.items[i];
        for (size_t k = 0; k < latents.list.items[i].size; k++)
            latents.of_number[latents.list.items[i].first + k] = i;
    }
    qsort((void *)latents.by_key, latents.list.count, sizeof *latents.by_key, compare_keys);
    return latents;
}

const Latent *latent_of_uniform(const Latents *latents, uint64_t address) {
    const Latent *wanted = &(Latent){.key = address};
    const Latent *const *found = bsearch((const void *)&wanted, (const void *)latents->by_key,
                                         latents->list.count, sizeof wanted, compare_keys);
    return found ? *found : NULL;
}

const Latent *latent_of_law(const Latents *latents, const Tracer *tracer) {
    return latent_of_uniform(latents, key_of_law(tracer));
}
