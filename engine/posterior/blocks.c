// A few continuous latents walk together. Among many, those that share no summand of the density
// with each other, such as the effects of separate groups, each take a step of their own, all in
// one stage; so do counts, and draws with a law of the user's.
#include "engine/posterior/hierarchy.h"

#include <stdlib.h>

enum {
    FEW_COORDINATES = 16,
    FEWEST_SEPARATE = 4,       // walks that are worth a stage
    MOST_SEPARATE = 64,        // stages that they are tried in
    MOST_STAGES = 1024,        // of counts, or of one law of the user's
    MOST_WRITTEN_OUT = 300000, // operations on data
    NAMES_IN_LABEL = 3
};

typedef struct {
    Move move;
    Numbers summands; // that it shares with other latents
    size_t colour;
} Unit;

typedef LIST(Unit) Units;

typedef struct {
    Posterior *posterior;
    const Joint *joint;
    Numbers *summands; // by latent; NULL until they are needed
    size_t summand_count;
} Blocking;

static const Latent *latent_at(const Posterior *posterior, size_t number) {
    return &posterior->latents.list.items[number];
}

// A proposal that reads another latent cannot be made while that one moves. These summands have
// the number of their law in place of a statement.
static void add_proposals(const Joint *joint, Summands *summands) {
    const Latents *latents = &joint->posterior->latents;
    const PosteriorRequest *request = joint->posterior->plan->job->request;
    Tracer *tracer = joint->tracing.tracer;
    for (size_t k = 0; k < request->own.count; k++) {
        const Own *own = &latents->own[k];
        const Place place = snippet_place(&own->request->law, 0);
        const Laws laws =
            list_laws(tracer, trace_aside(&joint->tracing, own->expression, &(Summands){0}), place);
        for (size_t i = 0; !own->joint && i < latents->list.count; i++) {
            if (latents->list.items[i].own != k)
                continue;
            const Term density = log_density(tracer, laws.items[latents->list.items[i].pick],
                                             latent_value(joint, i, joint->values), place);
            PUSH(tracer->arena, *summands, (Summand){density, k});
        }
    }
}

static void find_summands(Blocking *blocking) {
    const Posterior *posterior = blocking->posterior;
    const Latents *latents = &posterior->latents;
    Arena *arena = posterior->arena;
    const Joint *joint = blocking->joint;
    Summands all = joint->tracing.densities;
    for (size_t i = 0; i < joint->tracing.faults.count; i++)
        PUSH(arena, all, joint->tracing.faults.items[i]);
    for (size_t i = 0; i < latents->list.count; i++)
        if (latents->list.items[i].form == FORM_REAL) // its bounds may depend on others
            PUSH(arena, all, (Summand){log_stretch(joint, i), 0});
    const size_t first_proposal = all.count;
    add_proposals(joint, &all);
    blocking->summands = NEW(arena, Numbers, latents->list.count);
    Ancestry ancestry = ancestry_create(joint->tracing.tracer->graph);
    for (size_t s = 0; s < all.count; s++) {
        const Numbers inputs = inputs_of(&ancestry, all.items[s].term);
        for (size_t k = 0; inputs.count > 1 && k < inputs.count; k++) {
            const size_t latent = latents->of_number[inputs.items[k] - posterior->values];
            if (s < first_proposal || latent_at(posterior, latent)->own == all.items[s].statement)
                PUSH(arena, blocking->summands[latent], s);
        }
    }
    blocking->summand_count = all.count;
}

static void add_latent(const Posterior *posterior, Move *move, size_t number) {
    const Latent *latent = latent_at(posterior, number);
    PUSH(posterior->arena, move->latents, number);
    const size_t count = move->kind == MOVE_OWN ? 0 : latent->size - (latent->form == FORM_SHARES);
    for (size_t k = 0; k < count; k++)
        PUSH(posterior->arena, move->coordinates, latent->first + k);
}

static MoveKind kind_of(const Latent *latent) {
    return latent->own != NOT_FOUND     ? MOVE_OWN
           : latent->form == FORM_COUNT ? MOVE_COUNT
                                        : MOVE_WALK;
}

static Units units_of(const Posterior *posterior, MoveKind kind, size_t own) {
    Units units = {0};
    for (size_t i = 0; i < posterior->latents.list.count; i++) {
        if (kind_of(latent_at(posterior, i)) != kind || latent_at(posterior, i)->own != own)
            continue;
        if (!units.count || kind != MOVE_OWN || !posterior->latents.own[own].joint)
            PUSH(posterior->arena, units, (Unit){.move.kind = kind});
        add_latent(posterior, &units.items[units.count - 1].move, i);
    }
    return units;
}

static int compare_reach(const void *left, const void *right) {
    const Unit *a = *(Unit *const *)left;
    const Unit *b = *(Unit *const *)right;
    if (a->summands.count != b->summands.count)
        return a->summands.count < b->summands.count ? -1 : 1;
    return (a > b) - (a < b);
}

// Fills one colour after another, with the most local units first. Gives the number of colours;
// the units that found no room have that number as theirs.
static size_t colour(Blocking *blocking, const Units *units, size_t most) {
    Arena *arena = blocking->posterior->arena;
    if (units->count < 2)
        return units->count;
    if (!blocking->summands)
        find_summands(blocking);
    Unit **waiting = NEW(arena, Unit *, units->count);
    for (size_t i = 0; i < units->count; i++) {
        waiting[i] = &units->items[i];
        waiting[i]->summands = blocking->summands[waiting[i]->move.latents.items[0]];
    }
    qsort((void *)waiting, units->count, sizeof *waiting, compare_reach);
    size_t *taken = NEW(arena, size_t, blocking->summand_count); // by which colour, plus 1
    size_t colours = 0;
    for (size_t left = units->count; left && colours < most; colours++) {
        const size_t count = left;
        left = 0;
        for (size_t i = 0; i < count; i++) {
            Unit *unit = waiting[i];
            bool fits = true;
            for (size_t k = 0; fits && k < unit->summands.count; k++)
                fits = taken[unit->summands.items[k]] != colours + 1;
            for (size_t k = 0; fits && k < unit->summands.count; k++)
                taken[unit->summands.items[k]] = colours + 1;
            unit->colour = colours + !fits;
            if (!fits)
                waiting[left++] = unit;
        }
    }
    return colours;
}

static const char *label_of(const Posterior *posterior, const Stage *stage) {
    Names names = {0};
    for (size_t m = 0; m < stage->moves.count; m++)
        for (size_t i = 0; i < stage->moves.items[m].latents.count; i++)
            names_add(posterior->arena, &names,
                      latent_at(posterior, stage->moves.items[m].latents.items[i])->name);
    const char *label = "";
    for (size_t i = 0; i < names.list.count && i <= NAMES_IN_LABEL; i++)
        label = arena_format(posterior->arena, "%s%s%s", label, i ? "," : "",
                             i < NAMES_IN_LABEL ? names.list.items[i] : "...");
    const Numbers *carried = stage->moves.count ? &stage->moves.items->carried : &(Numbers){0};
    return carried->count ? arena_format(posterior->arena, "%s with %s", label,
                                         latent_at(posterior, carried->items[0])->name)
                          : label;
}

static void add_stage(Posterior *posterior, Stage stage) {
    for (Move *move = stage.moves.items; move < stage.moves.items + stage.moves.count; move++) {
        const size_t count = move->coordinates.count;
        move->scales =
            move->carried.count ? take_rows(posterior, posterior->latents.size) : posterior->scales;
        if (count > stage.width)
            stage.width = count;
        if (count > 1 && count <= LARGEST_WALK) {
            move->matrix = posterior->setting_count;
            posterior->setting_count += count * count;
        }
    }
    stage.label = stage.own ? stage.own->request->draw.text : label_of(posterior, &stage);
    stage.counts = take_rows(posterior, STAGE_COUNTS);
    PUSH(posterior->arena, posterior->stages, stage);
}

static Stage stage_of_colour(const Posterior *posterior, const Units *units, size_t colour) {
    Stage stage = {0};
    for (size_t i = 0; i < units->count; i++)
        if (units->items[i].colour == colour)
            PUSH(posterior->arena, stage.moves, units->items[i].move);
    return stage;
}

static void plan_separately(Blocking *blocking, MoveKind kind, size_t own) {
    Posterior *posterior = blocking->posterior;
    const Units units = units_of(posterior, kind, own);
    const size_t colours = colour(blocking, &units, MOST_STAGES + 1);
    if (colours > MOST_STAGES)
        refuse(posterior->arena, posterior->plan->job->procedure_place,
               "too many discrete draws, or draws under one law of yours, bear on each other; each "
               "needs a step of its own, and the limit is %d",
               MOST_STAGES);
    for (size_t c = 0; c < colours; c++) {
        Stage stage = stage_of_colour(posterior, &units, c);
        stage.own = kind == MOVE_OWN ? &posterior->latents.own[own] : NULL;
        add_stage(posterior, stage);
    }
}

static size_t count_coordinates(const Units *units) {
    size_t count = 0;
    for (size_t i = 0; i < units->count; i++)
        count += units->items[i].move.coordinates.count;
    return count;
}

// In as few walks as the limit allows, of about equal sizes.
static void plan_together(Posterior *posterior, const Units *units) {
    const size_t total = count_coordinates(units);
    const size_t walks = (total + LARGEST_WALK - 1) / LARGEST_WALK;
    for (size_t i = 0; i < units->count;) {
        Move move = {.kind = MOVE_WALK};
        do
            add_latent(posterior, &move, units->items[i++].move.latents.items[0]);
        while (i < units->count &&
               move.coordinates.count + units->items[i].move.coordinates.count <=
                   (total + walks - 1) / walks);
        Stage stage = {0};
        PUSH(posterior->arena, stage.moves, move);
        add_stage(posterior, stage);
    }
}

static void plan_walks(Blocking *blocking, bool hierarchical) {
    Posterior *posterior = blocking->posterior;
    const Units units = units_of(posterior, MOVE_WALK, NOT_FOUND);
    const size_t colours = hierarchical || count_coordinates(&units) > FEW_COORDINATES
                               ? colour(blocking, &units, MOST_SEPARATE)
                               : 0;
    bool separate[MOST_SEPARATE + 1] = {0};
    for (size_t c = 0; c < colours; c++) {
        const Stage stage = stage_of_colour(posterior, &units, c);
        separate[c] = stage.moves.count >= FEWEST_SEPARATE;
        if (separate[c])
            add_stage(posterior, stage);
    }
    Units rest = {0};
    for (size_t i = 0; i < units.count; i++)
        if (!separate[units.items[i].colour])
            PUSH(posterior->arena, rest, units.items[i]);
    plan_together(posterior, &rest);
}

static void plan_hierarchy(Posterior *posterior, const Move *found) {
    Move move = {.kind = MOVE_WALK, .carried = found->carried};
    for (size_t i = 0; i < found->latents.count; i++)
        add_latent(posterior, &move, found->latents.items[i]);
    Stage stage = {0};
    PUSH(posterior->arena, stage.moves, move);
    add_stage(posterior, stage);
}

static Blocking begin_blocking(Posterior *posterior) {
    return (Blocking){posterior,
                      .joint = trace_joint(posterior, chain_tracer(posterior), NULL, NULL)};
}

static void divide(Blocking *blocking) {
    Posterior *posterior = blocking->posterior;
    const PosteriorRequest *request = posterior->plan->job->request;
    for (size_t own = 0; own < request->own.count; own++)
        plan_separately(blocking, MOVE_OWN, own);
    plan_separately(blocking, MOVE_COUNT, NOT_FOUND);
    const Move hierarchy = find_hierarchy(blocking->joint);
    plan_walks(blocking, hierarchy.latents.count > 0);
    if (hierarchy.latents.count)
        plan_hierarchy(posterior, &hierarchy);
}

// The operations that loops of known length would add, if they were written out.
static double size_of_loops(const Graph *graph) {
    double size = 0;
    for (NodeId id = 0; id < graph->node_count; id++) {
        const Node *node = graph_node(graph, id);
        double copies = 1;
        for (const Loop *loop = node->loop; loop; loop = loop->parent)
            copies *= loop->counter && loop->kind != LOOP_PATTERN ? (double)loop->count : 1;
        size += node->kind == NODE_OPERATION ? copies - 1 : 0;
    }
    return size;
}

// A loop over data is one summand, which ties together all the latents that its rows use.
static bool gains_from_written_data(Posterior *posterior, const Blocking *looped) {
    const double size = size_of_loops(looped->joint->tracing.tracer->graph);
    if (size == 0 || size > MOST_WRITTEN_OUT || posterior->latents.list.count < FEWEST_SEPARATE)
        return false;
    Posterior trial = *posterior;
    trial.writes_data_out = true;
    Blocking written = begin_blocking(&trial);
    divide(&written);
    for (size_t i = 0; i < trial.stages.count; i++)
        if (trial.stages.items[i].moves.count >= FEWEST_SEPARATE)
            return true;
    return false;
}

void plan_stages(Posterior *posterior) {
    Blocking blocking = begin_blocking(posterior);
    if (gains_from_written_data(posterior, &blocking)) {
        posterior->writes_data_out = true;
        blocking = begin_blocking(posterior);
    }
    divide(&blocking);
}
