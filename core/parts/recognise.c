#include "parts/recognise.h"

#include "parts/family.h"
#include "parts/makers.h"
#include "parts/sfdp.h"

enum { READ_SFDP = 0x5A };

#define MAX_CANDIDATES 16
#define REACH_OF_3_BYTES (16 * FG_MIB)

struct candidates {
    const struct fg_part *items[MAX_CANDIDATES];
    size_t count;
};

struct sfdp_source {
    struct fg_chip *chip;
    uint8_t address_bytes;
};

/*
 * The AT25DF081A and the AT26DF081A share an ID, and a fourth byte of 00 may be either. The AT26
 * repeats its one status byte and has no OTP, so it ignores 77h.
 */
static bool has_factory_otp(struct fg_chip *chip, const struct fg_part *with_otp, bool *has_it,
                            struct fg_error *error)
{
    const uint8_t byte_2_bits = 0x18;
    uint8_t bytes[FG_MAX_UNIQUE_ID];

    if (!fg_chip_read_steady(chip, FG_OP(FG_OP_READ_ID, FG_IN(bytes, 4)), error))
        return false;
    *has_it = bytes[3] == 0x01;
    if (*has_it)
        return true;
    if (!fg_chip_read_steady(chip, FG_OP(FG_OP_READ_STATUS, FG_IN(bytes, 2)), error))
        return false;
    *has_it = bytes[0] != bytes[1] && !(bytes[1] & ~byte_2_bits);
    if (*has_it || (bytes[0] == bytes[1] && (bytes[1] & ~byte_2_bits)))
        return true;
    if (!fg_chip_read_steady(chip, fg_otp_factory_op(with_otp, bytes), error))
        return false;
    *has_it = !fg_bytes_float(bytes, with_otp->otp.factory_size);
    return true;
}

static bool read_sfdp(void *context, uint32_t address, uint8_t *bytes, uint32_t length,
                      struct fg_error *error)
{
    const struct sfdp_source *source = context;

    return fg_chip_read_steady(source->chip,
                               FG_OP(READ_SFDP, .address_bytes = source->address_bytes,
                                     .address = address, .dummy_bytes = 1, FG_IN(bytes, length)),
                               error);
}

/* Against the standard, some parts want four address bytes here too in their 4-byte mode. */
static bool find_sfdp(struct sfdp_source *source, bool *has_it, struct fg_error *error)
{
    uint8_t bytes[5];

    if (!read_sfdp(source, 0, bytes, sizeof(bytes), error))
        return false;
    source->address_bytes += memcmp(bytes + 1, FG_SFDP_SIGNATURE, 4) == 0;
    *has_it = source->address_bytes == 4 || memcmp(bytes, FG_SFDP_SIGNATURE, 4) == 0;
    return true;
}

/*
 * Of two rows that differ in their supply. The chip's SFDP decides if it names one. Otherwise the
 * chip is taken to be in the right socket, as any chip with an unknown supply is.
 */
static bool has_supply_of(struct fg_chip *chip, const struct fg_part *row, bool *has_it,
                          struct fg_error *error)
{
    struct sfdp_source source = {chip, 3};
    struct fg_part part = fg_part_generic(chip->id, 0);
    struct fg_sfdp_notes notes;
    bool has_sfdp;

    if (!find_sfdp(&source, &has_sfdp, error) ||
        (has_sfdp && !fg_sfdp_parse(read_sfdp, &source, &part, &notes, error) &&
         error->reason != FG_UNKNOWN_PART))
        return false;
    if (!part.min_mv)
        part.min_mv = part.max_mv = chip->bus->supply_mv;
    *has_it = part.min_mv <= row->max_mv && row->min_mv <= part.max_mv;
    return true;
}

/* Two built-in rows with one ID differ in their supply, or else in that the first has OTP. */
static bool is_first_of_pair(struct fg_chip *chip, const struct fg_part *first,
                             const struct fg_part *second, bool *is_first, struct fg_error *error)
{
    return first->max_mv < second->min_mv || second->max_mv < first->min_mv
               ? has_supply_of(chip, first, is_first, error)
               : has_factory_otp(chip, first, is_first, error);
}

static void drop(struct candidates *candidates, size_t index)
{
    memmove(&candidates->items[index], &candidates->items[index + 1],
            (--candidates->count - index) * sizeof(candidates->items[0]));
}

/* Leaves `*row` NULL for an ID that no row has. The built-in rows come first. */
static bool choose_row(struct fg_chip *chip, const struct fg_attach_options *options,
                       const struct fg_part **row, struct fg_error *error)
{
    struct candidates candidates = {0};
    const struct fg_part *part;
    bool is_first;

    for (size_t i = 0; (part = fg_part_at(options->catalog, i)); i++) {
        if (memcmp(part->id, chip->id, 3) != 0)
            continue;
        if (part->is_by_name_only && part == options->expected)
            return *row = part, true;
        if (!part->is_by_name_only && candidates.count < MAX_CANDIDATES)
            candidates.items[candidates.count++] = part;
    }
    if (candidates.count > 1 && candidates.items[1]->source != FG_SOURCE_USER) {
        if (!is_first_of_pair(chip, candidates.items[0], candidates.items[1], &is_first, error))
            return false;
        drop(&candidates, is_first ? 1 : 0);
    }
    *row = candidates.items[0];
    for (size_t i = 0; i < candidates.count; i++)
        if (candidates.items[i] == options->expected)
            return *row = options->expected, true;
    /* A user's description says more than a built-in name does. */
    if (candidates.count > 1 && candidates.items[0]->source == FG_SOURCE_SFDP)
        drop(&candidates, 0);
    *row = candidates.items[0];
    if (candidates.count <= 1)
        return true;
    fg_error_set(error, FG_AMBIGUOUS_PART, "the ID %02X %02X %02X fits several parts: name one of",
                 chip->id[0], chip->id[1], chip->id[2]);
    for (size_t i = 0; i < candidates.count; i++)
        fg_error_append(error, "%s %s", i ? "," : "", candidates.items[i]->name);
    return false;
}

/* Most makers end an ID with the size's logarithm. Those who count otherwise mean no less. */
static bool check_size(const struct fg_chip *chip, uint32_t size, struct fg_error *error)
{
    const uint8_t code = chip->id[2];

    return code < 0x10 || code > 0x19 || size >= 1u << code ||
           fg_fail(error, FG_UNKNOWN_PART,
                   "the chip %02X %02X %02X holds %u KiB by its ID, and %" PRIu32
                   " KiB by its SFDP: describe it in the parts file",
                   chip->id[0], chip->id[1], code, (1u << code) / 1024, size / FG_KIB);
}

static bool describe_by_sfdp(struct fg_chip *chip, const struct fg_part *row,
                             struct sfdp_source *source, struct fg_sfdp_notes *notes,
                             struct fg_error *error)
{
    struct fg_part part = fg_part_generic(chip->id, 0);

    if (!fg_sfdp_parse(read_sfdp, source, &part, notes, error))
        return fg_fail_in(error, "the SFDP of the chip with the ID %02X %02X %02X", chip->id[0],
                          chip->id[1], chip->id[2]);
    /* A user's word beats the table. Else a chip of another size is not the part that a row names.
     */
    if (row && (row->size == part.size || row->source == FG_SOURCE_USER)) {
        if (row->size != part.size)
            part = *row;
        if (part.size > REACH_OF_3_BYTES && part.addressing == FG_ADDRESS_3)
            return fg_fail(error, FG_UNKNOWN_PART,
                           "the %s is described with another size than its SFDP has, so give its "
                           "addressing too",
                           row->name);
        memcpy(part.name, row->name, sizeof(part.name));
        part.aliases = row->aliases;
        part.source = row->source;
        part.min_mv = row->min_mv;
        part.max_mv = row->max_mv;
        part.max_hz = row->max_hz;
        fg_part_take_family(&part, row);
        /* Only a user's row has either of these. */
        if (!notes->has_page_size || row->page_size)
            part.page_size = row->page_size;
        if (row->addressing != FG_ADDRESS_3)
            part.addressing = row->addressing;
    }
    chip->part = part;
    return true;
}

/*
 * A smaller erase than the chip's sector would be ignored in most places, or take bytes that nobody
 * has kept. From 16 MiB on, a fifth ID byte of 00 means sectors of 256 KiB.
 */
static bool check_described_erase(const struct fg_chip *chip, const struct fg_part *row,
                                  struct fg_error *error)
{
    const uint32_t sector = (row->size >= 16 * FG_MIB && chip->id[4] == 0x00 ? 256 : 64) * FG_KIB;
    const bool tells_sector = chip->id[3] == 0x4D || chip->id[3] == 0x03;

    return !fg_part_has_large_sectors(row) || !tells_sector || row->erase[0].size >= sector ||
           fg_fail(error, FG_UNKNOWN_PART,
                   "this chip has no smaller erase that works everywhere: describe the %s with "
                   "erase = %" PRIu32 "K:D8",
                   row->name, sector / FG_KIB);
}

static bool describe(struct fg_chip *chip, const struct fg_part *row, struct fg_sfdp_notes *notes,
                     struct fg_error *error)
{
    struct sfdp_source source = {chip, 3};
    bool has_sfdp = false;

    if ((!row || row->prefers_sfdp) && !find_sfdp(&source, &has_sfdp, error))
        return false;
    if (has_sfdp && describe_by_sfdp(chip, row, &source, notes, error))
        return (row && row->size == chip->part.size) || check_size(chip, chip->part.size, error);
    /* Some early chips of a named part have a table from before the standard. */
    if (has_sfdp && (error->reason != FG_UNKNOWN_PART || !row || row->source != FG_SOURCE_SFDP ||
                     row->size > REACH_OF_3_BYTES))
        return false;
    if (!row || (row->size > REACH_OF_3_BYTES && row->addressing == FG_ADDRESS_3))
        return fg_fail(
            error, FG_UNKNOWN_PART,
            "the chip has the ID %02X %02X %02X %02X %02X and no SFDP, so it is no known "
            "part: describe it in the parts file",
            chip->id[0], chip->id[1], chip->id[2], chip->id[3], chip->id[4]);
    if (!check_described_erase(chip, row, error))
        return false;
    chip->part = *row;
    if (row->source == FG_SOURCE_SFDP)
        chip->part.source = FG_SOURCE_INFERRED;
    return true;
}

/* Other kinds of flash take our opcodes for other commands, so no description admits them. */
static bool check_kind(const uint8_t *id, struct fg_error *error)
{
    /* Most SPI NAND parts give the maker's code after a dummy byte. */
    static const uint8_t nand_makers[] = {0x01, 0x0B, 0x2C, 0x52, 0x6B, 0x98, 0x9B, 0x9D, 0xA1,
                                          0xBA, 0xC2, 0xC8, 0xC9, 0xCD, 0xD5, 0xE5, 0xEF};
    const bool is_nand = fg_bytes_float(id, 1) && memchr(nand_makers, id[1], sizeof(nand_makers));
    const bool is_dataflash = id[0] == FG_MAKER_ADESTO && id[1] >= 0x22 && id[1] <= 0x29;

    return (!is_nand && !is_dataflash) ||
           fg_fail(error, FG_UNKNOWN_PART,
                   "the ID %02X %02X %02X is that of %s, and only SPI NOR can be programmed", id[0],
                   id[1], id[2], is_nand ? "an SPI NAND chip" : "an AT45 DataFlash");
}

bool fg_chip_recognise(struct fg_chip *chip, const struct fg_attach_options *options,
                       struct fg_error *error)
{
    struct fg_sfdp_notes notes = {0};
    const struct fg_part *row;

    return check_kind(chip->id, error) && choose_row(chip, options, &row, error) &&
           describe(chip, row, &notes, error) &&
           (!chip->part.family->settle ||
            chip->part.family->settle(chip, &notes, row == options->expected, error));
}
