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
    double *out = machine->slots[instruction->out];
    const uint32_t curve = (uint32_t)instruction->payload.number;
    if (!curve) {
        machine->kernels->operation[instruction->operation](out, in, instruction->scalars, count);
        return;
    }
    Piece *pieces = machine->pieces + (size_t)(curve - 1) % CURVES_HELD * CURVE_PIECES;
    curve_apply(machine->kernels, (Curve){instruction->operation, curve, pieces}, out, in, count);
}

// A loop may run several of these in each turn, so the usual ones go by no call.
static double apply_shared(const double *scalars, const Instruction *instruction) {
    const double a = scalars[instruction->in[0]];
    const double b = scalars[instruction->in[1]]; // an operand that is not there is scalar 0
    const double c = scalars[instruction->in[2]];
    switch (instruction->operation) {
    case OP_ADD: return a + b;
    case OP_LESS: return isunordered(a, b) ? NAN : (double)(a < b);
    case OP_EQUAL: return isunordered(a, b) ? NAN : (double)(a == b);
    case OP_WHERE: return isnan(a) ? a : a != 0 ? b : c;
    default:
        return operation_apply(instruction->operation,
                               (const double[]){a, b, c, scalars[instruction->in[3]]});
    }
}

static void run_shared(Machine *machine, const Instruction *instruction) {
    double *scalars = machine->scalars;
    double *out = &scalars[instruction->out];
    if (instruction->kind == NODE_LOOK_UP)
        *out = table_entry(instruction->payload.pointer, scalars[instruction->in[0]]);
    else if (instruction->kind == NODE_OPERATION)
        *out = apply_shared(scalars, instruction);
    else if (instruction->kind == NODE_SETTING)
        *out = machine->tile.settings[instruction->payload.number];
    else
        *out = scalars[instruction->in[0]];
}

// A run of uniforms costs half as much for each lane as a list, so it can pay to draw for the lanes
// that have left as well, and then follow the moves.
static bool is_nearly_intact(const Machine *machine, const Lanes *lanes) {
    return lanes->entered_intact && machine->tile.count + lanes->moved_count < 2 * lanes->count;
}

static void run_draw(const Machine *machine, const Instruction *instruction, const Lanes *lanes,
                     uint64_t address) {
    const Kernels *kernels = machine->kernels;
    const bool normal = instruction->kind == NODE_NORMAL;
    const Stream stream = {machine->tile.key, instruction->payload.number + address};
    double *out = machine->slots[instruction->out];
    const bool aligned = machine->tile.first % LANE_GROUP == 0;
    if (aligned && lanes->intact) {
        (normal ? kernels->normal_run : kernels->uniform_run)(out, stream, machine->tile.first,
                                                              lanes->count);
    } else if (aligned && is_nearly_intact(machine, lanes)) {
        kernels->uniform_run(out, stream, machine->tile.first, machine->tile.count);
        for (size_t i = 0; i < lanes->moved_count; i++)
            out[lanes->moved[i]] = out[lanes->replications[lanes->moved[i]] - machine->tile.first];
        if (normal)
            kernels->operation[OP_INVERSE_NORMAL](out, &(const double *){out}, 0, lanes->count);
    } else {
        (normal ? kernels->normal_list : kernels->uniform_list)(out, stream, lanes->replications,
                                                                lanes->count);
    }
}

// A lane that is masked off may hold any row.
static uint64_t row_address(double nesting, double row) {
    return turn_address((uint64_t)nesting, row >= 1 && row < 0x1p53 ? (uint64_t)row - 1 : 0);
}

static void run_row_draw(const Machine *machine, const Instruction *instruction,
                         const Lanes *lanes) {
    const Lanewise row = input(machine, instruction, ROW_DRAW_ROW);
    const double nesting = machine->scalars[instruction->in[ROW_DRAW_NESTING]];
    const size_t home = (size_t)machine->scalars[instruction->in[ROW_DRAW_HOME]];
    const size_t inner = (size_t)machine->scalars[instruction->in[ROW_DRAW_INNER]];
    const uint64_t turns =
        machine->levels[home].address + lanes->address - (lanes - inner)->address;
    if (!row.step) {
        run_draw(machine, instruction, lanes, turns + row_address(nesting, *row.values));
        return;
    }
    _Alignas(TILE_ALIGNMENT) uint64_t replication[LANE_GROUP] = {0};
    _Alignas(TILE_ALIGNMENT) double drawn[LANE_GROUP];
    for (size_t i = 0; i < lanes->count; i++) {
        const Stream stream = {machine->tile.key, instruction->payload.number + turns +
                                                      row_address(nesting, row.values[i])};
        *replication = lanes->intact ? machine->tile.first + i : lanes->replications[i];
        machine->kernels->uniform_list(drawn, stream, replication, 1);
        machine->slots[instruction->out][i] = *drawn;
    }
}

static void run_slice(const Machine *machine, const Instruction *instruction, size_t count) {
    const Table *table = instruction->payload.pointer;
    double *out = machine->slots[instruction->out];
    if (table) {
        const double *values = table->values + machine->tile.first;
        memcpy(out, values, count * sizeof *out);
        // The next tile's rows arrive while this one is worked on.
        for (size_t i = count; i < 2 * count && machine->tile.first + i < table->size; i += 8)
            __builtin_prefetch(values + i, 0, 2);
    }
    for (size_t i = 0; !table && i < count; i++)
        out[i] = (double)(int64_t)(machine->tile.first + i);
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

Outcome run_check(Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    Verdicts breaches;
    classify_lanes(machine, input(machine, instruction, 1), lanes->count, &breaches);
    if (!find_breaches(instruction->payload.pointer, lanes->count, &breaches))
        return TILE_DONE;
    Verdicts mask;
    classify_lanes(machine, input(machine, instruction, 0), lanes->count, &mask);
    for (size_t word = 0; word < mask.words && word < breaches.words; word++) {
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
    copy_lanes(machine->slots[instruction->out],
               (Lanewise){tile->inputs + instruction->payload.number * tile->stride, 1}, count);
}

static void run_output(const Machine *machine, const Instruction *instruction, size_t count) {
    double *out = machine->tile.outputs + instruction->payload.number * machine->tile.stride;
    const Lanewise value = input(machine, instruction, 0);
    if (machine->tile.adds)
        machine->kernels->operation[OP_ADD](out, (const double *[]){out, value.values},
                                            value.step ? 0 : 2, count);
    else
        copy_lanes(out, value, count);
}

static Outcome run_rare(Machine *machine, const Instruction *instruction, Lanes *lanes) {
    switch (instruction->kind) {
    case NODE_LOOP: return run_loop(machine, instruction->payload.pointer, lanes);
    case NODE_FOREIGN: return run_foreign(machine, instruction);
    case NODE_CHECK: return run_check(machine, instruction, lanes);
    case NODE_UNIFORM:
    case NODE_NORMAL: run_draw(machine, instruction, lanes, lanes->address); break;
    case NODE_ROW_UNIFORM: run_row_draw(machine, instruction, lanes); break;
    case NODE_INPUT: run_input(machine, instruction, lanes->count); break;
    case NODE_SLICE: run_slice(machine, instruction, lanes->count); break;
    case NODE_POINT: run_point(machine, instruction, lanes->count); break;
    case NODE_CYCLE: run_cycle(machine, instruction, lanes->count); break;
    case NODE_LOOK_UP: run_look_up(machine, instruction, lanes->count); break;
    case NODE_ROW: run_row(machine, instruction, lanes); break;
    case NODE_RECORD: run_record(machine, instruction); break;
    case NODE_OUTPUT: run_output(machine, instruction, lanes->count); break;
    default:
        if (instruction->payload.number)
            run_memory(machine, instruction, lanes);
        else
            copy_lanes(machine->slots[instruction->out], input(machine, instruction, 0),
                       lanes->count);
    }
    return TILE_DONE;
}

static bool is_skipped(const Machine *machine, const Instruction *instruction) {
    return instruction->when != RUN_ALWAYS &&
           (machine->scalars[instruction->guard] != 0) != (instruction->when == RUN_IF_TRUE);
}

Outcome run_code(Machine *machine, const Code *code, Lanes *lanes) {
    for (size_t i = 0; i < code->count; i++) {
        const Instruction *instruction = &code->items[i];
        Outcome outcome = TILE_DONE;
        if (instruction->legs && lanes->count > RELAY_GROUP / 2 && machine->kernels->relay) {
            run_relay(machine, instruction, lanes->count);
            i += instruction->legs - 1U;
            continue;
        }
        if (instruction->shared)
            run_shared(machine, instruction);
        else if (instruction->kind != NODE_OPERATION)
            outcome = run_rare(machine, instruction, lanes);
        else if (!is_skipped(machine, instruction))
            run_operation(machine, instruction, lanes->count);
        if (outcome != TILE_DONE)
            return outcome;
    }
    return TILE_DONE;
}
