#include "flash/read.h"
#include "chips/array_serials.h"
#include "library/library.h"
#include "unit/step.h"

static bool accept_read(struct intake *intake, struct step *step, struct fg_error *error)
{
    return ranges_accept_read(intake->layout, step->read, error);
}

static bool resolve(const struct fg_part *part, const struct read_step *self,
                    struct fg_range *range, struct fg_error *error)
{
    struct fg_ranges set;

    if (!ranges_resolve(&(struct range){self->start, self->has_length, self->length}, 1, part, &set,
                        error))
        return false;
    *range = set.items[0];
    return true;
}

static bool fits_read(FG_UNUSED struct library *library, const struct fg_part *part,
                      const struct step *step, struct fg_error *error)
{
    struct fg_range range;

    return resolve(part, step->read, &range, error);
}

static bool check_read(struct run *run, const struct step *step, struct step_result *plan,
                       struct fg_error *error)
{
    struct fg_range range;

    if (!resolve(&run->chip.part, step->read, &range, error))
        return false;
    plan->message = xprintf("%" PRIu32 " bytes to read, twice", range.length);
    plan->estimated_ms = 2 * (double)fg_read_estimate_us(&run->chip, range.length) / 1000;
    return true;
}

struct dump {
    struct temp_file *file;
    const struct fg_ranges *blanked; /* or NULL */
    uint32_t address;
    bool has_a_zero_bit;
    bool has_a_one_bit;
};

static bool to_dump(void *context, const uint8_t *actual, size_t length, struct fg_error *error)
{
    struct dump *dump = context;
    uint8_t bytes[FG_OP_MAX_RX];

    memcpy(bytes, actual, length);
    for (size_t i = 0; dump->blanked && i < dump->blanked->count; i++) {
        const struct fg_segment blank = {dump->blanked->items[i].start,
                                         dump->blanked->items[i].length};

        fg_target_overlay(&(struct fg_target){&blank, 1}, dump->address, bytes, (uint32_t)length);
    }
    dump->address += (uint32_t)length;
    dump->has_a_zero_bit = dump->has_a_zero_bit || !fg_bytes_are(bytes, length, 0xFF);
    dump->has_a_one_bit = dump->has_a_one_bit || !fg_bytes_are(bytes, length, 0);
    return temp_file_write(dump->file, bytes, length, error);
}

/* Whoever keeps it as a backup should know. */
static const char *remark_on(const struct dump *dump)
{
    if (!dump->has_a_zero_bit)
        return ". Every byte is FF, as on a blank chip";
    return dump->has_a_one_bit
               ? ""
               : ". Every byte is 00: the chip may be locked against reads, or hold nothing";
}

static void describe_provisioned(const struct fg_ranges *secret, struct fg_range range,
                                 struct read_result *read)
{
    FG_RANGES_EACH(each, secret) {
        const uint32_t start = FG_MAX(each->start, range.start);
        const uint32_t end = FG_MIN(fg_range_end(*each), fg_range_end(range));

        if (start < end)
            *LIST_ADD(&read->provisioned) = (struct range){start, true, end - start};
    }
}

static bool keep(struct run *run, struct temp_file *file, struct step_result *result,
                 struct fg_error *error)
{
    struct read_result *read = result->read;
    AUTO(image, image);

    if (read->is_in_memory) {
        read->image = library_hold(run->supplies->library, dup(file->fd));
        result->message =
            xprintf("%" PRIu32 " bytes, not stored since some are provisioned", read->length);
        return true;
    }
    image = (struct image){.name = xprintf("%s-%s.bin", run->unit->job, run->unit->socket),
                           FORMAT_BIN,
                           .is_read = true};
    if (!library_add(run->supplies->library, file, &image, error))
        return false;
    read->image = xstrdup(image.id);
    result->message = xprintf("%" PRIu32 " bytes, CRC-32 %s", read->length, image.crc32);
    return true;
}

static bool run_read(struct run *run, const struct step *step, struct step_result *result,
                     struct fg_error *error)
{
    const struct fg_ranges *secret = &run->chip.secret;
    AUTO_TEMP_FILE(file);
    struct dump dump = {&file, step->read->blank_provisioned ? secret : NULL};
    struct fg_range range;
    bool is_in_memory;

    if (!resolve(&run->chip.part, step->read, &range, error))
        return false;
    dump.address = range.start;
    is_in_memory = !step->read->blank_provisioned && fg_ranges_overlap(secret, range);
    if (!(is_in_memory ? (file.fd = unstored_open(error)) >= 0
                       : temp_file_open(run->supplies->store, &file, error)) ||
        !fg_read(&run->chip, range, to_dump, &dump, error))
        return false;
    result->read = NEW(read_result);
    *result->read = (struct read_result){NULL, range.start, range.length, FORMAT_BIN,
                                         .is_in_memory = is_in_memory};
    if (!keep(run, &file, result, error)) {
        free(FG_STEAL(result->read));
        return false;
    }
    text_replace(&result->message, xprintf("%s%s", result->message, remark_on(&dump)));
    describe_provisioned(secret, range, result->read);
    return array_serials_describe(&run->seen, result->read, error);
}

const struct step_kind read_kind = {
    .accept = accept_read, .fits = fits_read, .check = check_read, .run = run_read};
