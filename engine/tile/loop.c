// Loops whose lanes leave at different turns. The lanes that stay are kept packed, so no kernel
// works on one that has left, and each replication is paid for once on its way out.
#include "engine/tile/ahead.h"
#include "engine/tile/state.h"

#include <inttypes.h>

// A loop that has used this share of its limit is suspected of being endless.
enum { SUSPECT_DIVISOR = 128 };

static size_t list_lanes(const uint64_t *bits, size_t words, uint16_t *list) {
    size_t count = 0;
    for (size_t word = 0; word < words; word++)
        for (uint64_t rest = bits[word]; rest; rest &= rest - 1)
            list[count++] = (uint16_t)(64 * word + (size_t)__builtin_ctzll(rest));
    return count;
}

static void enter(Machine *machine, const LoopCode *loop, const Lanes *outer, Lanes *inner) {
    Verdicts entry;
    classify_lanes(machine, lanewise(machine, loop->entry), outer->count, &entry);
    const size_t count = inner->count = list_lanes(entry.truths, entry.words, inner->origins);
    const bool all = count == outer->count;
    inner->intact = inner->entered_intact = all && outer->intact;
    inner->moved_count = 0;
    for (size_t i = 0; i < count; i++)
        inner->replications[i] = outer->replications[inner->origins[i]];
    for (size_t k = 0; k < loop->slots.count; k++) {
        const LoopSlot *slot = &loop->slots.items[k];
        const Lanewise initial = lanewise(machine, slot->initial);
        double *packed = machine->slots[slot->slot];
        if (all || !initial.step)
            copy_lanes(packed, initial, count);
        else
            for (size_t i = 0; i < count; i++)
                packed[i] = initial.values[inner->origins[i]];
        if (!all && slot->result != NO_SLOT)
            copy_lanes(machine->slots[slot->result], initial, outer->count);
        if (slot->total != NO_SLOT)
            memset(machine->slots[slot->total], 0, count * sizeof(double));
    }
    for (size_t k = 0; k < loop->scalars.count; k++) {
        const LoopScalar *scalar = &loop->scalars.items[k];
        machine->scalars[scalar->current] = machine->scalars[scalar->initial];
        if (scalar->total != NO_SLOT)
            machine->scalars[scalar->total] = 0;
    }
}

// A long sum's carry holds one block, until the last turn gives it the total.
static void end_block(double *block, double *total, size_t count, bool last) {
    for (size_t i = 0; i < count; i++) {
        total[i] += block[i];
        block[i] = last ? total[i] : 0;
    }
}

static void end_blocks(Machine *machine, const LoopCode *loop, size_t count, bool last) {
    for (size_t k = 0; k < loop->slots.count; k++) {
        const LoopSlot *slot = &loop->slots.items[k];
        if (slot->total != NO_SLOT)
            end_block(machine->slots[slot->slot], machine->slots[slot->total], count, last);
    }
    for (size_t k = 0; k < loop->scalars.count; k++) {
        const LoopScalar *scalar = &loop->scalars.items[k];
        if (scalar->total != NO_SLOT)
            end_block(&machine->scalars[scalar->current], &machine->scalars[scalar->total], 1,
                      last);
    }
}

static void advance_carries(Machine *machine, const LoopCode *loop) {
    for (size_t k = 0; k < loop->scalars.count; k++)
        machine->scalars[loop->scalars.items[k].current] =
            machine->scalars[loop->scalars.items[k].next];
    for (size_t k = 0; k < loop->slots.count; k++) {
        const LoopSlot *slot = &loop->slots.items[k];
        if (slot->next == NO_SLOT)
            continue;
        double *spent = machine->slots[slot->slot];
        machine->slots[slot->slot] = machine->slots[slot->next];
        machine->slots[slot->next] = spent;
    }
}

typedef struct {
    uint16_t leavers[MAX_TILE_LANES]; // in rising order
    uint16_t fillers[MAX_TILE_LANES]; // the last lanes that stay, for the first leavers' places
    size_t leaver_count, filler_count;
} Exodus;

static void plan_exodus(const Verdicts *again, size_t count, Exodus *exodus) {
    uint64_t bits[MASK_WORDS];
    for (size_t word = 0; word < again->words; word++)
        bits[word] = ~again->truths[word] & lanes_in_word(count, word);
    exodus->leaver_count = list_lanes(bits, again->words, exodus->leavers);
    const size_t staying = count - exodus->leaver_count;
    for (size_t word = 0; word < again->words; word++)
        bits[word] = again->truths[word] &
                     (staying > 64 * word ? ~lanes_in_word(staying, word) : UINT64_MAX);
    exodus->filler_count = list_lanes(bits, again->words, exodus->fillers);
}

static void retire(Machine *machine, const LoopCode *loop, const Verdicts *again, Lanes *lanes) {
    Exodus exodus;
    plan_exodus(again, lanes->count, &exodus);
    if (!exodus.leaver_count)
        return;
    const uint16_t *leavers = exodus.leavers;
    const uint16_t *fillers = exodus.fillers;
    for (size_t k = 0; k < loop->slots.count; k++) {
        const LoopSlot *slot = &loop->slots.items[k];
        double *packed = machine->slots[slot->slot];
        double *result = slot->result == NO_SLOT ? NULL : machine->slots[slot->result];
        for (size_t i = 0; result && i < exodus.leaver_count; i++)
            result[lanes->origins[leavers[i]]] = packed[leavers[i]];
        for (size_t i = 0; i < exodus.filler_count; i++)
            packed[leavers[i]] = packed[fillers[i]];
    }
    for (size_t i = 0; i < exodus.filler_count; i++) {
        lanes->origins[leavers[i]] = lanes->origins[fillers[i]];
        lanes->replications[leavers[i]] = lanes->replications[fillers[i]];
        lanes->moved[lanes->moved_count++] = leavers[i];
    }
    lanes->count -= exodus.leaver_count;
    lanes->intact = lanes->intact && !exodus.filler_count;
}

static Outcome blame_first(Machine *machine, const Lanes *lanes, Outcome outcome) {
    machine->culprit = UINT64_MAX;
    for (size_t i = 0; i < lanes->count; i++)
        if (lanes->replications[i] < machine->culprit)
            machine->culprit = lanes->replications[i];
    return outcome;
}

static Outcome watch_turns(Machine *machine, const Turns *turns, uint64_t turn,
                           const Lanes *lanes) {
    if (turn >= turns->max_turns) {
        error_set(machine->error, STATUS_FAILED, turns->place,
                  "the loop passed its limit of %" PRIu64
                  " turns; if it does end, raise max_turns in the job",
                  turns->max_turns);
        return blame_first(machine, lanes, TILE_FAILED);
    }
    if (turn >= turns->max_turns / SUSPECT_DIVISOR && !machine->trusts_long_loops &&
        machine->tile.count > 1)
        return blame_first(machine, lanes, TILE_SUSPECT);
    return TILE_DONE;
}

static bool has_nans(const Verdicts *verdicts) {
    uint64_t any = 0;
    for (size_t word = 0; word < verdicts->words; word++)
        any |= verdicts->nans[word];
    return any;
}

static Outcome end_turn(Machine *machine, const LoopCode *loop, uint64_t turn, Lanes *lanes) {
    const Lanewise condition = lanewise(machine, loop->again);
    const bool all_stay = !condition.step && fabs(*condition.values) > 0;
    Verdicts again;
    if (!all_stay)
        classify_lanes(machine, condition, lanes->count, &again);
    if (!all_stay && loop->nan_check && has_nans(&again) &&
        run_check(machine, loop->nan_check, lanes) != TILE_DONE)
        return TILE_FAILED;
    advance_carries(machine, loop);
    if (!condition.step && (!all_stay || (turn + 1) % SUM_BLOCK == 0))
        end_blocks(machine, loop, lanes->count, !all_stay);
    if (!all_stay)
        retire(machine, loop, &again, lanes);
    return TILE_DONE;
}

Outcome run_loop(Machine *machine, const LoopCode *loop, Lanes *outer) {
    Lanes *lanes = outer + 1;
    enter(machine, loop, outer, lanes);
    for (uint64_t turn = loop->turns.first_turn; lanes->count; turn++) {
        lanes->address = outer->address + turn_address(loop->turns.nesting, turn);
        Outcome outcome = watch_turns(machine, &loop->turns, turn, lanes);
        machine->effort += loop->effort * lanes->count;
        machine->busy_lanes += lanes->count;
        machine->idle_lanes += -lanes->count % LANE_GROUP;
        if (outcome == TILE_DONE)
            outcome = heed_watch(machine);
        if (loop->ahead.code.count)
            ahead_hand_over(machine, &loop->ahead, turn - loop->turns.first_turn);
        if (outcome == TILE_DONE)
            outcome = run_code(machine, &loop->body, lanes);
        if (outcome == TILE_DONE)
            outcome = end_turn(machine, loop, turn, lanes);
        if (outcome != TILE_DONE)
            return outcome;
    }
    return TILE_DONE;
}
