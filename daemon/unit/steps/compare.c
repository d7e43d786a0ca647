/* The compare step: where and how a chip differs from images. No byte of the chip is stored. */
#include "flash/read.h"
#include "model/json.h"
#include "unit/steps/write_intake.h"

#define ROW_BYTES 16u
#define STORED_RANGES 16u
#define DEFAULT_LIMIT 16u
#define BLANK 0xFF

struct comparing {
    const struct fg_target *target;
    const struct fg_ranges *secret;
    uint32_t limit;
    struct comparison found;
    uint32_t end; /* of the last difference */

    /* Of the range in hand. */
    bool chip_has_data;
    bool file_has_data;
    bool has_low_bits;
    bool has_high_bits;
};

/* The chip's side starts as the file's, and gets each difference as that comes. */
static void add_row(struct comparing *self, uint32_t address)
{
    struct buffer file = {0};

    for (uint32_t at = address; at < address + ROW_BYTES; at++) {
        uint8_t wanted = 0;
        const bool is_shown = fg_target_overlay(self->target, at, &wanted, 1) &&
                              !fg_ranges_overlap(self->secret, (struct fg_range){at, 1});

        buffer_printf(&file, is_shown ? "%02x" : "..", wanted);
    }
    *LIST_ADD(&self->found.rows) = (struct differing_row){address, file.bytes, xstrdup(file.bytes)};
}

static void note_in_row(struct comparing *self, uint32_t address, uint8_t actual)
{
    struct comparison *found = &self->found;
    char *pair;

    if ((!self->end || (self->end - 1) / ROW_BYTES != address / ROW_BYTES) &&
        found->row_count++ < self->limit)
        add_row(self, address - address % ROW_BYTES);
    if (found->row_count > self->limit)
        return;
    pair = found->rows.items[found->rows.count - 1].chip + 2 * (address % ROW_BYTES);
    if (*pair != '.') {
        pair[0] = "0123456789abcdef"[actual / 16];
        pair[1] = "0123456789abcdef"[actual % 16];
    }
}

static void note_in_range(struct comparing *self, uint32_t address, uint8_t wanted, uint8_t actual)
{
    struct comparison *found = &self->found;
    struct differing_range *range;

    if ((!self->end || address - self->end >= ROW_BYTES) && found->range_count++ < self->limit) {
        LIST_ADD(&found->ranges)->start = address;
        self->chip_has_data = self->file_has_data = self->has_low_bits = self->has_high_bits =
            false;
    }
    if (found->range_count > self->limit)
        return;
    self->chip_has_data |= actual != BLANK;
    self->file_has_data |= wanted != BLANK;
    self->has_low_bits |= (wanted & ~actual) != 0;
    self->has_high_bits |= (actual & ~wanted) != 0;
    range = &found->ranges.items[found->ranges.count - 1];
    range->length = address + 1 - range->start;
    range->bytes_differing++;
    range->kind = !self->chip_has_data   ? MANNER_CHIP_BLANK
                  : !self->file_has_data ? MANNER_FILE_BLANK
                  : !self->has_high_bits ? MANNER_BITS_LOW
                  : !self->has_low_bits  ? MANNER_BITS_HIGH
                                         : MANNER_OTHER_DATA;
}

static void note(void *context, uint32_t address, uint8_t wanted, uint8_t actual)
{
    struct comparing *self = context;

    note_in_row(self, address, actual);
    note_in_range(self, address, wanted, actual);
    self->found.bytes_differing++;
    self->end = address + 1;
}

static bool hold_details(struct library *library, struct comparison *found, struct fg_error *error)
{
    FG_AUTO_FREE char *json = model_to_json(comparison_type(), found);
    FG_AUTO_CLOSE int fd = unstored_open(error);

    if (fd < 0 || dprintf(fd, "%s", json) < 0)
        return fg_fail_memory(error);
    found->details = library_hold(library, dup(fd));
    return true;
}

static bool run_compare(struct run *run, const struct step *step, struct step_result *result,
                        struct fg_error *error)
{
    const struct fg_target *target = &run->targets[run_index(run)]->target;
    struct comparing self = {target,
                             &run->chip.secret,
                             step->compare->has_limit ? step->compare->limit : DEFAULT_LIMIT,
                             {fg_target_bytes(target)}};
    const bool is_same = fg_compare(&run->chip, target, note, &self, error);
    AUTO(comparison, found);

    found = self.found;
    if (!is_same && error->reason != FG_VERIFY_MISMATCH && error->reason != FG_IN_DOUBT)
        return false;
    if (found.bytes_differing) {
        if (!hold_details(run->supplies->library, &found, error))
            return false;
        fg_error_set(error, FG_VERIFY_MISMATCH,
                     "%" PRIu32 " of %" PRIu32 " bytes differ, in %" PRIu32 " range%s",
                     found.bytes_differing, found.bytes_compared, found.range_count,
                     found.range_count > 1 ? "s" : "");
    }
    while (found.rows.count)
        differing_row_clear(&found.rows.items[--found.rows.count]);
    found.ranges.count = FG_MIN(found.ranges.count, STORED_RANGES);
    result->comparison = model_clone(comparison_type(), &found);
    if (is_same)
        result->message = xprintf("%" PRIu32 " bytes match", found.bytes_compared);
    return is_same;
}

const struct step_kind compare_kind = {
    .accept = images_accept, .fits = images_fit, .check = images_check_reading, .run = run_compare};
