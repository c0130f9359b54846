// Runs instructions over the lanes of a tile.
#include "engine/tile/state.h"

void copy_lanes(double *out, Lanewise from, size_t count) {
    if (from.step) {
        memcpy(out, from.values, count * sizeof *out);
        return;
    }
    const double value = *from.values;
    for (size_t i = 0; i < count; i++)
        out[i] = value;
}

void classify_lanes(const Machine *machine, Lanewise condition, size_t count, Verdicts *verdicts) {
    verdicts->words = (count + 63) / 64;
    if (condition.step) {
        machine->kernels->classify(condition.values, count, verdicts->truths, verdicts->nans);
        return;
    }
    for (size_t word = 0; word < verdicts->words; word++) {
        verdicts->truths[word] = fabs(*condition.values) > 0 ? lanes_in_word(count, word) : 0;
        verdicts->nans[word] = isnan(*condition.values) ? lanes_in_word(count, word) : 0;
    }
}

static void run_operation(const Machine *machine, const Instruction *instruction, size_t count) {
    const double *in[MAX_OPERANDS];
    for (unsigned k = 0; k < instruction->operand_count; k++)
        in[k] = input(machine, instruction, k).values;
    machine->kernels->operation[instruction->operation](machine->slots[instruction->out], in,
                                                        instruction->scalars, count);
}

static void run_draw(const Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    const Kernels *kernels = machine->kernels;
    const bool normal = instruction->kind == NODE_NORMAL;
    const Stream stream = {machine->tile.key, instruction->payload.number + lanes->address};
    double *out = machine->slots[instruction->out];
    if (lanes->intact && machine->tile.first % LANE_GROUP == 0)
        (normal ? kernels->normal_run : kernels->uniform_run)(out, stream, machine->tile.first,
                                                              lanes->count);
    else
        (normal ? kernels->normal_list : kernels->uniform_list)(out, stream, lanes->replications,
                                                                lanes->count);
}

static void run_point(const Machine *machine, const Instruction *instruction, size_t count) {
    const Point *point = instruction->payload.pointer;
    const Coordinate coordinate = {machine->tile.key, point->randomizations, point->size,
                                   point->dimension};
    (point->latin ? machine->kernels->latin : machine->kernels->sobol)(
        machine->slots[instruction->out], &coordinate, machine->tile.first, count);
}

static void run_cycle(const Machine *machine, const Instruction *instruction, size_t count) {
    const Cycle *cycle = instruction->payload.pointer;
    const size_t size = cycle->table.size;
    const uint64_t singles = SINGLE_ROUNDS * size;
    const uint64_t within_run = (UINT64_C(1) << cycle->run_bits) - 1;
    uint64_t r = machine->tile.first;
    size_t entry = (size_t)((r < singles ? r : (r - singles) >> cycle->run_bits) % size);
    double *out = machine->slots[instruction->out];
    for (size_t i = 0; i < count; i++) {
        out[i] = cycle->table.values[entry];
        if (++r < singles || !(r & within_run))
            entry = entry + 1 < size ? entry + 1 : 0;
    }
}

static void run_look_up(const Machine *machine, const Instruction *instruction, size_t count) {
    const Table *table = instruction->payload.pointer;
    machine->kernels->look_up(machine->slots[instruction->out], table->values, table->size,
                              machine->slots[instruction->in[0]], count);
}

// Turns the verdicts on a check's condition into the lanes that break it. True if there are any.
static bool find_breaches(const Check *check, size_t count, Verdicts *verdicts) {
    uint64_t any = 0;
    for (size_t word = 0; word < verdicts->words; word++) {
        if (!check->only_nan)
            verdicts->nans[word] = ~verdicts->truths[word] & lanes_in_word(count, word);
        any |= verdicts->nans[word];
    }
    return any;
}

static Outcome fail_check(Machine *machine, const Instruction *instruction, const Lanes *lanes,
                          size_t lane) {
    const Check *check = instruction->payload.pointer;
    machine->culprit = lanes->intact ? machine->tile.first + lane : lanes->replications[lane];
    const double shown = lane_value(input(machine, instruction, 2), lane);
    if (!check->shown)
        error_set(machine->error, STATUS_FAILED, check->place, "%s", check->message);
    else if (isnan(shown))
        error_set(machine->error, STATUS_FAILED, check->place, "%s (%s is NaN)", check->message,
                  check->shown);
    else
        error_set(machine->error, STATUS_FAILED, check->place, "%s (%s is %.15g)", check->message,
                  check->shown, shown);
    if (check->refuses)
        machine->error->status = STATUS_REFUSED;
    return TILE_FAILED;
}

static Outcome run_check(Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    Verdicts breaches;
    classify_lanes(machine, input(machine, instruction, 1), lanes->count, &breaches);
    if (!find_breaches(instruction->payload.pointer, lanes->count, &breaches))
        return TILE_DONE;
    Verdicts mask;
    classify_lanes(machine, input(machine, instruction, 0), lanes->count, &mask);
    for (size_t word = 0; word < mask.words; word++) {
        const uint64_t guilty = breaches.nans[word] & mask.truths[word];
        if (guilty)
            return fail_check(machine, instruction, lanes,
                              64 * word + (size_t)__builtin_ctzll(guilty));
    }
    return TILE_DONE;
}

static void run_record(const Machine *machine, const Instruction *instruction) {
    double numbers[MAX_OPERANDS];
    for (unsigned k = 0; k < MAX_OPERANDS; k++)
        numbers[k] = *input(machine, instruction, k).values;
    if (machine->listen && fabs(numbers[0]) > 0)
        machine->listen(machine->context, instruction->payload.pointer, numbers + 1);
}

static void run_input(const Machine *machine, const Instruction *instruction, size_t count) {
    const Batch *tile = &machine->tile;
    const size_t which = instruction->payload.number;
    copy_lanes(machine->slots[instruction->out],
               instruction->kind == NODE_INPUT ? (Lanewise){tile->inputs + which * tile->stride, 1}
                                               : (Lanewise){tile->settings + which, 0},
               count);
}

static Outcome run_rare(Machine *machine, const Instruction *instruction, Lanes *lanes) {
    switch (instruction->kind) {
    case NODE_LOOP: return run_loop(machine, instruction->payload.pointer, lanes);
    case NODE_FOREIGN: return run_foreign(machine, instruction);
    case NODE_CHECK: return run_check(machine, instruction, lanes);
    case NODE_UNIFORM:
    case NODE_NORMAL: run_draw(machine, instruction, lanes); break;
    case NODE_INPUT:
    case NODE_SETTING: run_input(machine, instruction, lanes->count); break;
    case NODE_POINT: run_point(machine, instruction, lanes->count); break;
    case NODE_CYCLE: run_cycle(machine, instruction, lanes->count); break;
    case NODE_LOOK_UP: run_look_up(machine, instruction, lanes->count); break;
    case NODE_ROW: run_row(machine, instruction, lanes); break;
    case NODE_RECORD: run_record(machine, instruction); break;
    case NODE_OUTPUT:
        copy_lanes(machine->tile.outputs + instruction->payload.number * machine->tile.stride,
                   input(machine, instruction, 0), lanes->count);
        break;
    default:
        if (instruction->payload.number)
            run_memory(machine, instruction, lanes);
        else
            copy_lanes(machine->slots[instruction->out], input(machine, instruction, 0),
                       lanes->count);
    }
    return TILE_DONE;
}

Outcome run_code(Machine *machine, const Code *code, Lanes *lanes) {
    for (size_t i = 0; i < code->count; i++) {
        const Instruction *instruction = &code->items[i];
        if (instruction->kind == NODE_OPERATION) {
            run_operation(machine, instruction, lanes->count);
            continue;
        }
        const Outcome outcome = run_rare(machine, instruction, lanes);
        if (outcome != TILE_DONE)
            return outcome;
    }
    return TILE_DONE;
}
