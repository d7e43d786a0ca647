#include "flash/array.h"

#define AT(part, at) .address_bytes = fg_part_address_bytes(part), .address = (at)

static bool wants_quad(const struct fg_chip *chip)
{
    return chip->bus->lanes >= 4 && chip->part.quad_read.opcode && chip->part.family->allow_quad;
}

bool fg_array_begin(struct fg_chip *chip, struct fg_error *error)
{
    chip->is_quad_doubted = chip->part.source != FG_SOURCE_DATASHEET;
    return !wants_quad(chip) ||
           chip->part.family->allow_quad(chip, true, &chip->is_quad, &chip->is_quad_ours, error);
}

bool fg_array_allow_abort(struct fg_chip *chip, struct fg_error *error)
{
    return chip->can_abort || !(chip->part.features & FG_HAS_RESET) ||
           chip->part.family->allow_abort(chip, true, &chip->can_abort, &chip->is_abort_ours,
                                          error);
}

/* A chip that has lost QE, as in a dip of its supply, reads as blank while its IDs still answer. */
static bool end_quad(struct fg_chip *chip, bool *is_left_on, struct fg_error *error)
{
    const struct fg_family *family = chip->part.family;
    bool is_on;
    bool changed;
    bool was_lost;

    if (!family->allow_quad(chip, !chip->is_quad_ours, &is_on, &changed, error))
        return false;
    *is_left_on = chip->is_quad_ours && is_on;
    was_lost = chip->is_quad_ours ? !is_on && !changed : !is_on || changed;
    if (was_lost && is_on && !family->allow_quad(chip, false, &is_on, &changed, error))
        return false;
    return !was_lost ||
           fg_fail(error, FG_CHIP_REMOVED,
                   "the chip lost its settings on the way: its power or contact failed");
}

static bool put_back(struct fg_chip *chip, struct fg_error *error)
{
    bool is_abort_on = false;
    bool is_quad_on = false;
    bool changed;

    if ((chip->is_abort_ours &&
         !chip->part.family->allow_abort(chip, false, &is_abort_on, &changed, error)) ||
        (chip->is_quad && !end_quad(chip, &is_quad_on, error)))
        return false;
    return (!is_abort_on && !is_quad_on) ||
           fg_fail(error, FG_NOT_APPLIED, "a status bit could not be put back as it was found");
}

bool fg_array_end(struct fg_chip *chip, bool ok, struct fg_error *error)
{
    struct fg_error later;

    if ((chip->is_abort_ours || chip->is_quad) && (ok || fg_chip_answers(chip)))
        ok = put_back(chip, ok ? error : &later) && ok;
    chip->is_quad = chip->is_quad_ours = chip->can_abort = chip->is_abort_ours = false;
    return ok;
}

struct fg_op fg_array_read_op(const struct fg_chip *chip, uint32_t address, uint8_t *bytes,
                              uint32_t length)
{
    const struct fg_part *part = &chip->part;
    const struct fg_read_mode *mode = &part->fast_read;
    uint8_t lanes = 1;

    if (chip->is_quad) {
        mode = &part->quad_read;
        lanes = 4;
    } else if (chip->bus->lanes >= 2 && part->dual_read.opcode) {
        mode = &part->dual_read;
        lanes = 2;
    } else if (chip->clock_hz <= part->slow_read.max_hz) {
        mode = &part->slow_read;
    }
    return FG_OP(mode->opcode, AT(part, address), .dummy_bytes = mode->dummy_bytes, .lanes = lanes,
                 .max_hz = mode->max_hz, FG_IN(bytes, length));
}

struct fg_op fg_array_program_op(const struct fg_chip *chip, uint32_t address, const uint8_t *bytes,
                                 uint32_t length)
{
    struct fg_op op = FG_OP(chip->part.program ? chip->part.program : FG_OP_PAGE_PROGRAM,
                            AT(&chip->part, address), .lanes = 1, FG_OUT(bytes, length));

    if (chip->is_quad && chip->part.quad_program) {
        op.opcode = chip->part.quad_program;
        op.lanes = 4;
    } else if (chip->bus->lanes >= 2 && chip->part.dual_program) {
        op.opcode = chip->part.dual_program;
        op.lanes = 2;
    }
    return op;
}

struct fg_op fg_array_erase_op(const struct fg_chip *chip, const struct fg_erase_type *type,
                               uint32_t address)
{
    return type->size == chip->part.size ? FG_OP(type->opcode)
                                         : FG_OP(type->opcode, AT(&chip->part, address));
}

static bool read_once(struct fg_chip *chip, uint32_t address, uint8_t *bytes, uint32_t length,
                      struct fg_error *error)
{
    uint8_t id[3];
    const struct fg_op ops[] = {fg_array_read_op(chip, address, bytes, length),
                                fg_chip_presence_op(id)};

    return fg_chip_run(chip, ops, FG_COUNT(ops), error) && fg_chip_check_presence(chip, id, error);
}

/* A chip that ignores quad reads looks blank, so fewer lanes vouch for it until it shows data. */
bool fg_array_read(struct fg_chip *chip, uint32_t address, uint8_t *bytes, uint32_t length,
                   struct fg_error *error)
{
    bool ok = read_once(chip, address, bytes, length, error);

    if (!ok || !chip->is_quad || !chip->is_quad_doubted)
        return ok;
    chip->is_quad_doubted = fg_bytes_float(bytes, length);
    if (!chip->is_quad_doubted)
        return true;
    chip->is_quad = false;
    ok = read_once(chip, address, bytes, length, error);
    chip->is_quad = true;
    return ok;
}

bool fg_array_read_steady(struct fg_chip *chip, uint32_t address, uint8_t *bytes, uint32_t length,
                          struct fg_error *error)
{
    uint8_t again[FG_OP_MAX_RX];
    size_t at;

    if (!fg_array_read(chip, address, bytes, length, error) ||
        !fg_array_read(chip, address, again, length, error))
        return false;
    at = fg_bytes_differ_at(bytes, again, length);
    return at == length ||
           fg_fail(error, FG_UNSTEADY_READ,
                   FG_ADDR " read %02X, then %02X: reseat the chip, or lower clock_hz",
                   address + (uint32_t)at, bytes[at], again[at]);
}

static uint64_t wire_ns(const struct fg_chip *chip, struct fg_op op)
{
    return (uint64_t)op.length * (8 / FG_MAX(op.lanes, 1)) * FG_NS_PER_S /
           FG_MAX(fg_op_clock_hz(&op, chip->clock_hz), 1);
}

uint64_t fg_array_read_ns(const struct fg_chip *chip, uint32_t length)
{
    return wire_ns(chip, fg_array_read_op(chip, 0, NULL, length));
}

uint64_t fg_array_page_ns(const struct fg_chip *chip)
{
    return wire_ns(chip, fg_array_program_op(chip, 0, NULL, FG_PAGE)) +
           chip->part.page_time.typical_us * FG_NS_PER_US *
               (chip->part.page_size ? FG_PAGE / chip->part.page_size : 1);
}

bool fg_array_compare(uint32_t address, const uint8_t *expected, const uint8_t *actual,
                      uint32_t length, struct fg_error *error)
{
    size_t at = fg_bytes_differ_at(expected, actual, length);

    return at == length || fg_fail(error, FG_VERIFY_MISMATCH, FG_ADDR ": expected %02X, read %02X",
                                   address + (uint32_t)at, expected[at], actual[at]);
}
