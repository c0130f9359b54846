// One Metropolis-Hastings step for each move of a stage. The model is traced at the chain's state
// and again at the proposal, and a move is judged by those summands of the density that it changes.
//
// A Gibbs step is judged likewise. Its log ratio is 0 if the conditional is right, and where it is
// not, the judgement keeps the answer right.
#include "engine/base/hash.h"
#include "engine/posterior/hierarchy.h"

// The rates of acceptance that steps adapt to. A low one lets them grow fast on a long slope.
static const double RATE_ON_SLOPES = 0.3, RATE_OF_ONE = 0.44, RATE_OF_MANY = 0.234;

// A log ratio counts as 0 within so much, and so much of its parts.
static const double TOLERANCE = 1e-4, RELATIVE_TOLERANCE = 1e-10;

// The first two are the log densities at the proposal and at the state, with Hastings' terms.
typedef enum { FORWARD, BACKWARD, FAULTS, SUMS } Sum;

typedef struct {
    Term sums[SUMS];
    Term adapts; // for a count: the proposal was a step
} Balance;

typedef struct {
    Posterior *posterior;
    Stage *stage;
    Tracer *tracer;
    Graph *graph;
    const Joint *before, *after;
    bool *carried;   // by latent
    size_t *move_of; // by latent, plus 1
    Term *changes;   // by number: the step of a walk, or the value that the user's law gave
    Balance *balances;
    Summands doubts; // the faults of the user's laws
} Staging;

static void increase(Graph *graph, Term *sum, Term amount) {
    *sum = term_add(graph, *sum, amount);
}

static Term scale_of(const Staging *s, const Move *move, size_t coordinate) {
    return graph_input(s->graph, move->scales + coordinate);
}

static Term is_moving(Graph *graph, const Move *move, size_t i) {
    const Term only = graph_setting(graph, SETTING_ONLY);
    return move->kind == MOVE_COUNT ? constant(1)
                                    : APPLY(graph, OP_OR, term_not(graph, only),
                                            APPLY(graph, OP_EQUAL, only, constant((double)i + 1)));
}

static void draw_steps(Staging *s, const Move *move) {
    Graph *graph = s->graph;
    const size_t count = move->coordinates.count;
    Term *normals = NEW(graph->arena, Term, count);
    for (size_t i = 0; i < count; i++) {
        const size_t coordinate = move->coordinates.items[i];
        const Term u = graph_uniform(graph, hash_pair(hash_text("step"), coordinate));
        normals[i] = APPLY(graph, OP_INVERSE_NORMAL, u);
        Term step = move->matrix ? constant(0) : normals[i];
        for (size_t j = 0; move->matrix && j <= i; j++)
            step = APPLY(graph, OP_FMA, graph_setting(graph, move->matrix + i * count + j),
                         normals[j], step);
        const Term scale =
            term_multiply(graph, scale_of(s, move, coordinate), is_moving(graph, move, i));
        s->changes[coordinate] = term_multiply(graph, scale, step);
    }
}

static Value move_value(const Staging *s, const Move *move, const Term *terms) {
    if (!s->stage->own->joint)
        return latent_value(s->before, move->latents.items[0], terms);
    Terms numbers = {0};
    for (size_t i = 0; i < move->latents.count; i++)
        PUSH(s->graph->arena, numbers,
             terms[s->posterior->latents.list.items[move->latents.items[i]].first]);
    return array_of(s->tracer, numbers.items, numbers.count);
}

static Laws own_laws(Staging *s, const Joint *joint) {
    const Own *own = s->stage->own;
    s->tracer->frame = joint->tracing.variables;
    return list_laws(s->tracer, trace_aside(&joint->tracing, own->expression, &s->doubts),
                     snippet_place(&own->request->law, 0));
}

static Value law_for(const Staging *s, const Laws *laws, const Move *move) {
    return laws->items[s->posterior->latents.list.items[move->latents.items[0]].pick];
}

static void draw_own(Staging *s, const Laws *laws) {
    const Place place = snippet_place(&s->stage->own->request->law, 0);
    for (size_t m = 0; m < s->stage->moves.count; m++) {
        const Move *move = &s->stage->moves.items[m];
        s->tracer->address = hash_pair(hash_text("own"), m);
        const Value drawn = sample_plainly(s->tracer, law_for(s, laws, move), place);
        for (size_t i = 0; i < move->latents.count; i++)
            set_latent(s->before, move->latents.items[i],
                       s->stage->own->joint ? drawn.array->items[i] : drawn, s->changes);
    }
    s->tracer->address = 0;
}

static void weigh_own(Staging *s, const Laws *there) {
    const Place place = snippet_place(&s->stage->own->request->law, 0);
    const Laws back = own_laws(s, s->after);
    for (size_t m = 0; m < s->stage->moves.count; m++) {
        const Move *move = &s->stage->moves.items[m];
        increase(s->graph, &s->balances[m].sums[FORWARD],
                 log_density(s->tracer, law_for(s, &back, move),
                             move_value(s, move, s->before->values), place));
        increase(s->graph, &s->balances[m].sums[BACKWARD],
                 log_density(s->tracer, law_for(s, there, move),
                             move_value(s, move, s->after->values), place));
    }
}

// The bounds are those at the proposal, as they may depend on latents that have moved already.
static Value walk(const Staging *s, const Joint *after, size_t latent) {
    const Value operands[] = {freed(s->before, latent), latent_value(after, latent, s->changes)};
    return with_bounds(after, latent, "_confined",
                       apply_operation(s->tracer, OP_ADD, operands, NOWHERE));
}

static Value carry(const Staging *s, const Joint *after, size_t latent, Balance *balance) {
    Graph *graph = s->graph;
    Term from, to, old_scale, new_scale;
    get_location_and_scale(s->before, latent, &from, &old_scale);
    get_location_and_scale(after, latent, &to, &new_scale);
    const Term growth = term_divide(graph, new_scale, old_scale);
    increase(graph, &balance->sums[FORWARD], APPLY(graph, OP_LOG, growth));
    const Term offset = term_subtract(graph, freed(s->before, latent).number, from);
    return with_bounds(after, latent, "_confined",
                       number_value(APPLY(graph, OP_FMA, growth, offset, to)));
}

static Value step_count(const Staging *s, const Joint *after, size_t number, Balance *balance) {
    const Latent *latent = &s->posterior->latents.list.items[number];
    Value arguments[5] = {
        after->laws[number], [3] = number_value(after->values[latent->first]),
        number_value(graph_input(s->graph, s->posterior->scales + latent->first))};
    get_bounds(after, number, arguments + 1);
    const Value *results =
        call_library(s->tracer, "_count_step", arguments, 5, latent->place).array->items;
    increase(s->graph, &balance->sums[FORWARD], results[1].number);
    balance->adapts = results[2].number;
    return results[0];
}

static void propose(Joint *after, size_t number) {
    Staging *s = after->context;
    if (!s->move_of[number])
        return;
    const MoveKind kind = s->stage->moves.items[s->move_of[number] - 1].kind;
    Balance *balance = &s->balances[s->move_of[number] - 1];
    const Value value = s->carried[number]   ? carry(s, after, number, balance)
                        : kind == MOVE_WALK  ? walk(s, after, number)
                        : kind == MOVE_COUNT ? step_count(s, after, number, balance)
                                             : latent_value(after, number, s->changes);
    set_latent(after, number, value, after->values);
    // The minimum changes nothing, but no sum is split and no formula simplified through it.
    const Latent *latent = &s->posterior->latents.list.items[number];
    for (Term *x = after->values + latent->first; x < after->values + latent->first + latent->size;
         x++)
        *x = APPLY(s->graph, OP_MIN, *x, constant(INFINITY));
    if (kind == MOVE_WALK) {
        increase(s->graph, &balance->sums[FORWARD], log_stretch(after, number));
        increase(s->graph, &balance->sums[BACKWARD], log_stretch(s->before, number));
    }
}

static const Owner *find_owners(const Staging *s) {
    const Latents *latents = &s->posterior->latents;
    Owner *owners = NEW(s->graph->arena, Owner, s->graph->node_count);
    for (size_t i = 0; i < latents->list.count; i++) {
        const Latent *latent = &latents->list.items[i];
        for (size_t k = latent->first; s->move_of[i] && k < latent->first + latent->size; k++) {
            owners[term_node(s->before->values[k])] = (Owner)s->move_of[i];
            if (!is_constant(s->after->values[k]))
                owners[term_node(s->after->values[k])] = (Owner)s->move_of[i];
        }
    }
    spread_owners(s->graph, owners);
    return owners;
}

static void deal_out(Staging *s, const Owner *owners, const Summands *summands, Sum sum) {
    for (size_t i = 0; i < summands->count; i++) {
        const Term term = summands->items[i].term;
        const Owner owner = owner_of(owners, term);
        if (owner == SEVERAL_OWNERS)
            refuse(s->graph->arena, s->posterior->plan->job->procedure_place,
                   "the steps for '%s' cannot be told apart in this model", s->stage->label);
        if (owner != NO_OWNER)
            increase(s->graph, &s->balances[owner - 1].sums[sum], term);
    }
}

static void deal_doubts(Staging *s, const Owner *owners) {
    Term common = constant(0);
    for (size_t i = 0; i < s->doubts.count; i++) {
        const Term term = s->doubts.items[i].term;
        const Owner owner = owner_of(owners, term);
        const bool single = owner != NO_OWNER && owner != SEVERAL_OWNERS;
        increase(s->graph, single ? &s->balances[owner - 1].sums[FAULTS] : &common, term);
    }
    for (size_t m = 0; m < s->stage->moves.count; m++)
        increase(s->graph, &s->balances[m].sums[FAULTS], common);
}

// Where one move is all there is, the state remembers its density. Gives the one at the proposal.
static Term weigh_whole(Staging *s) {
    Graph *graph = s->graph;
    const Term density = add_up(graph, &s->after->tracing.densities);
    increase(graph, &s->balances->sums[FORWARD], density);
    increase(graph, &s->balances->sums[BACKWARD], graph_input(graph, ROW_DENSITY));
    return density;
}

static Term adapted_scale(const Staging *s, const Move *move, size_t i, Term factor) {
    Graph *graph = s->graph;
    const Term scale = scale_of(s, move, move->coordinates.items[i]);
    const Term adapted =
        term_where(graph, is_moving(graph, move, i), term_multiply(graph, scale, factor), scale);
    if (move->kind != MOVE_COUNT)
        return adapted;
    Value bounds[2];
    get_bounds(s->before, move->latents.items[0], bounds);
    const Term widest = APPLY(
        graph, OP_MIN, term_subtract(graph, bounds[1].number, bounds[0].number), constant(0x1p50));
    return APPLY(graph, OP_MAX, APPLY(graph, OP_MIN, adapted, widest), constant(0.5));
}

static void adapt_scales(const Staging *s, const Move *move, Term adapts, Term accepted) {
    Graph *graph = s->graph;
    const size_t count = move->coordinates.count;
    const double best = RATE_OF_MANY + (RATE_OF_ONE - RATE_OF_MANY) / (double)(count ? count : 1);
    const Term rate = term_where(graph, graph_setting(graph, SETTING_ONLY),
                                 constant(RATE_ON_SLOPES), constant(best));
    const Term gain = term_multiply(graph, graph_setting(graph, SETTING_GAIN), adapts);
    const Term factor =
        APPLY(graph, OP_EXP, term_multiply(graph, gain, term_subtract(graph, accepted, rate)));
    for (size_t i = 0; i < count; i++)
        write_row(graph, &s->stage->routine, move->scales + move->coordinates.items[i],
                  adapted_scale(s, move, i, factor));
}

static Term is_mismatch(Graph *graph, const Balance *balance, Term ratio, Term valid) {
    const Term allowed = APPLY(graph, OP_FMA, APPLY(graph, OP_ABS, balance->sums[BACKWARD]),
                               constant(RELATIVE_TOLERANCE), constant(TOLERANCE));
    const Term small = APPLY(graph, OP_LESS, APPLY(graph, OP_ABS, ratio), allowed);
    return term_not(graph, term_holds(graph, APPLY(graph, OP_AND, valid, small)));
}

static void take(const Staging *s, const Numbers *latents, Term accepted) {
    for (size_t i = 0; i < latents->count; i++) {
        const Latent *latent = &s->posterior->latents.list.items[latents->items[i]];
        for (size_t k = latent->first; k < latent->first + latent->size; k++)
            replace_row(s->graph, &s->stage->routine, s->posterior->values + k, accepted,
                        s->after->values[k]);
    }
}

// Gives 1 where it is accepted.
static Term judge(const Staging *s, size_t m, Term counts[STAGE_COUNTS]) {
    Graph *graph = s->graph;
    const Move *move = &s->stage->moves.items[m];
    const Balance *balance = &s->balances[m];
    const Term ratio = term_subtract(graph, balance->sums[FORWARD], balance->sums[BACKWARD]);
    const Term valid = is_valid(graph, balance->sums[FORWARD], balance->sums[FAULTS]);
    const Term sound = APPLY(graph, OP_AND, valid, term_is_finite(graph, ratio));
    const Term accepted = term_holds(
        graph, APPLY(graph, OP_AND, sound, APPLY(graph, OP_LESS, log_uniform(graph, m), ratio)));
    take(s, &move->latents, accepted);
    take(s, &move->carried, accepted);
    adapt_scales(s, move, balance->adapts, accepted);
    increase(graph, &counts[COUNT_TRIED], constant(1));
    increase(graph, &counts[COUNT_ACCEPTED], accepted);
    increase(graph, &counts[COUNT_INVALID], term_not(graph, valid));
    if (s->stage->own && s->stage->own->request->conditional)
        increase(graph, &counts[COUNT_MISMATCHED], is_mismatch(graph, balance, ratio, valid));
    return accepted;
}

static void trace_both_sides(Staging *s) {
    const Stage *stage = s->stage;
    s->before = trace_joint(s->posterior, s->tracer, NULL, NULL);
    for (size_t m = 0; m < stage->moves.count; m++) {
        const Move *move = &stage->moves.items[m];
        s->balances[m].adapts = constant(1);
        for (size_t i = 0; i < move->latents.count; i++)
            s->move_of[move->latents.items[i]] = m + 1;
        for (size_t i = 0; i < move->carried.count; i++) {
            s->move_of[move->carried.items[i]] = m + 1;
            s->carried[move->carried.items[i]] = true;
        }
        if (move->kind == MOVE_WALK)
            draw_steps(s, move);
    }
    if (!stage->own) {
        s->after = trace_joint(s->posterior, s->tracer, propose, s);
        return;
    }
    const Laws laws = own_laws(s, s->before);
    draw_own(s, &laws);
    s->after = trace_joint(s->posterior, s->tracer, propose, s);
    weigh_own(s, &laws);
}

void build_stage(Posterior *posterior, Stage *stage) {
    Arena *arena = posterior->arena;
    Tracer *tracer = chain_tracer(posterior);
    Graph *graph = tracer->graph;
    Staging s = {.posterior = posterior,
                 .stage = stage,
                 .tracer = tracer,
                 .graph = graph,
                 .carried = NEW(arena, bool, posterior->latents.list.count),
                 .move_of = NEW(arena, size_t, posterior->latents.list.count),
                 .changes = NEW(arena, Term, posterior->latents.size),
                 .balances = NEW(arena, Balance, stage->moves.count)};
    trace_both_sides(&s);
    const Owner *owners = find_owners(&s);
    deal_out(&s, owners, &s.after->tracing.faults, FAULTS);
    deal_doubts(&s, owners);
    Term counts[STAGE_COUNTS] = {0};
    if (posterior->stages.count == 1 && stage->moves.count == 1) {
        const Term density = weigh_whole(&s);
        replace_row(graph, &stage->routine, ROW_DENSITY, judge(&s, 0, counts), density);
    } else {
        deal_out(&s, owners, &s.after->tracing.densities, FORWARD);
        deal_out(&s, owners, &s.before->tracing.densities, BACKWARD);
        for (size_t m = 0; m < stage->moves.count; m++)
            judge(&s, m, counts);
    }
    for (size_t k = 0; k < STAGE_COUNTS; k++)
        add_to_row(graph, &stage->routine, stage->counts + k, counts[k]);
    compile_routine(posterior, graph, &stage->routine);
}
