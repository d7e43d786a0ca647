#include "diff_view.h"

#include "base/text.h"
#include "output.h"

#define ROW_BYTES 16u
#define BLANK 0xFF

/* Differences with fewer than a row's bytes between them make one range. */
struct stretch {
    uint32_t start;
    uint32_t end;
    uint32_t differing;
    bool chip_has_data;
    bool file_has_data;
    bool has_extra_zeros;
    bool has_extra_ones;
};

struct comparison {
    const struct fg_target *expected;
    const struct fg_target *actual;
    size_t limit;
    json_t *ranges;
    json_t *rows;
    uint32_t range_count;
    uint32_t row_count;
    uint32_t differing;
    struct stretch open;
};

static const struct {
    const char *name;
    const char *words;
} kinds[] = {
    {"CHIP_BLANK", "the chip has FF where the file has data"},
    {"FILE_BLANK", "the chip has data where FF is expected"},
    {"BITS_LOW", "only bits that are 0 on the chip and 1 in the file"},
    {"BITS_HIGH", "only bits that are 1 on the chip and 0 in the file"},
    {"OTHER_DATA", "other data"},
};

static const char *kind_of(const struct stretch *stretch)
{
    const bool fits[FG_COUNT(kinds)] = {!stretch->chip_has_data, !stretch->file_has_data,
                                        !stretch->has_extra_ones, !stretch->has_extra_zeros, true};
    size_t first = 0;

    while (!fits[first])
        first++;
    return kinds[first].name;
}

static void close_stretch(struct comparison *self)
{
    const struct stretch *open = &self->open;

    if (open->differing && self->range_count++ < self->limit)
        json_array_append_new(self->ranges,
                              json_pack("{sIsIsIss}", "start", (json_int_t)open->start, "length",
                                        (json_int_t)(open->end - open->start), "bytesDiffering",
                                        (json_int_t)open->differing, "kind", kind_of(open)));
}

/* A byte that is not compared is two dots. */
static void add_row(struct comparison *self, uint32_t address)
{
    AUTO_BUFFER file = {0};
    AUTO_BUFFER chip = {0};

    for (uint32_t at = address; at < address + ROW_BYTES; at++) {
        uint8_t wanted;
        uint8_t found;
        const bool is_compared = fg_target_overlay(self->expected, at, &wanted, 1) &&
                                 fg_target_overlay(self->actual, at, &found, 1);

        buffer_printf(&file, is_compared ? "%02x" : "..", is_compared ? wanted : 0);
        buffer_printf(&chip, is_compared ? "%02x" : "..", is_compared ? found : 0);
    }
    json_array_append_new(self->rows, json_pack("{sIssss}", "address", (json_int_t)address, "file",
                                                file.bytes, "chip", chip.bytes));
}

static void note(struct comparison *self, uint32_t address, uint8_t wanted, uint8_t found)
{
    struct stretch *open = &self->open;
    const bool is_first = !self->differing++;

    if ((is_first || (open->end - 1) / ROW_BYTES != address / ROW_BYTES) &&
        self->row_count++ < self->limit)
        add_row(self, address - address % ROW_BYTES);
    if (is_first || address - open->end >= ROW_BYTES) {
        close_stretch(self);
        *open = (struct stretch){address};
    }
    open->end = address + 1;
    open->differing++;
    open->chip_has_data |= found != BLANK;
    open->file_has_data |= wanted != BLANK;
    open->has_extra_zeros |= (wanted & ~found) != 0;
    open->has_extra_ones |= (found & ~wanted) != 0;
}

static bool compare_segment(struct comparison *self, const struct fg_segment *segment)
{
    uint8_t found[4 * FG_KIB];

    for (uint32_t done = 0, length; done < segment->length; done += length) {
        length = FG_MIN(segment->length - done, (uint32_t)sizeof(found));
        if (fg_target_overlay(self->actual, segment->start + done, found, length) != length)
            return false;
        for (uint32_t i = 0; i < length; i++) {
            const uint8_t wanted = segment->data ? segment->data[done + i] : BLANK;

            if (wanted != found[i])
                note(self, segment->start + done + i, wanted, found[i]);
        }
    }
    return true;
}

bool diff_compare(const struct fg_target *expected, const struct fg_target *actual, size_t limit,
                  json_t *chip)
{
    json_auto_t *ranges = json_array();
    json_auto_t *rows = json_array();
    struct comparison self = {expected, actual, limit, ranges, rows};

    for (size_t i = 0; i < expected->count; i++)
        if (!compare_segment(&self, &expected->segments[i]))
            return false;
    close_stretch(&self);
    json_object_set_new(chip, "bytesCompared", json_integer(fg_target_bytes(expected)));
    json_object_set_new(chip, "bytesDiffering", json_integer(self.differing));
    json_object_set_new(chip, "rangeCount", json_integer(self.range_count));
    json_object_set_new(chip, "rowCount", json_integer(self.row_count));
    json_object_set(chip, "ranges", ranges);
    json_object_set(chip, "rows", rows);
    return true;
}

static void print_left_out(const json_t *chip, const char *list, const char *count)
{
    const double more =
        number_at(chip, count) - (double)json_array_size(json_object_get(chip, list));

    if (more > 0)
        say(stdout, "... and %.0f more; --limit shows more %s", more, list);
    putchar('\n');
}

static void print_ranges(const json_t *chip)
{
    struct grid grid = grid_start("RANGE DIFFER HOW");

    JSON_EACH(range, json_object_get(chip, "ranges")) {
        json_auto_t *alone = json_pack("[O]", range.value);

        grid_add(&grid, "%s", ranges_words(alone).text);
        grid_add(&grid, "%.0f of %.0f", number_at(range.value, "bytesDiffering"),
                 number_at(range.value, "length"));
        for (size_t i = 0; i < FG_COUNT(kinds); i++)
            if (text_equal(text_at(range.value, "kind"), kinds[i].name))
                grid_add(&grid, "%s", kinds[i].words);
    }
    grid_print(&grid, stdout);
    print_left_out(chip, "ranges", "rangeCount");
}

/* With `other`, only the bytes that differ from it. */
static void print_side(const char *label, const char *hex, const char *other)
{
    AUTO_BUFFER digits = {0};
    char letters[ROW_BYTES + 1] = "";

    for (size_t i = 0; i < ROW_BYTES; i++) {
        const char *pair = hex + 2 * i;
        const bool is_shown = *pair != '.' && !(other && strncmp(pair, other + 2 * i, 2) == 0);
        const int byte = is_shown ? fg_hex_digit(pair[0]) * 16 + fg_hex_digit(pair[1]) : ' ';
        const char *gap = i == ROW_BYTES / 2 ? "  " : " ";

        if (is_shown)
            buffer_printf(&digits, "%s%02X", gap, (unsigned)byte);
        else
            buffer_printf(&digits, "%s%s", gap, *pair == '.' ? "  " : "..");
        letters[i] = (char)(byte >= ' ' && byte <= '~' ? byte : '.');
    }
    say(stdout, "%15s %s  |%s|", label, digits.bytes, letters);
}

void diff_print_details(const json_t *chip)
{
    say(stdout, "%s", text_at(chip, "socket"));
    print_ranges(chip);
    JSON_EACH(row, json_object_get(chip, "rows")) {
        FG_AUTO_FREE char *label =
            xprintf(FG_ADDR "  file", (uint32_t)number_at(row.value, "address"));

        print_side(label, text_at(row.value, "file"), NULL);
        print_side("chip", text_at(row.value, "chip"), text_at(row.value, "file"));
    }
    print_left_out(chip, "rows", "rowCount");
}
