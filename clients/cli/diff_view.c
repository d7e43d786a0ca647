#include "diff_view.h"

#include "base/text.h"
#include "output.h"

#define ROW_BYTES 16u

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
