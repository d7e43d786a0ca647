/* Intel HEX. */
#include "image/parser.h"

enum { DATA, END, SEGMENT, START_SEGMENT, LINEAR, START_LINEAR };

struct origin {
    uint32_t base;
    bool is_segment;
};

/* Offsets wrap inside a segment, but run on past 64 KiB from a linear base. */
static bool emit(struct fg_parser *parser, struct origin origin, uint32_t offset,
                 const uint8_t *bytes, uint32_t length, struct fg_error *error)
{
    uint32_t first = origin.is_segment ? FG_MIN(length, 0x10000 - offset) : length;

    return fg_parser_emit(parser, (uint64_t)origin.base + offset, bytes, first, error) &&
           fg_parser_emit(parser, origin.base, bytes + first, length - first, error);
}

bool fg_parse_hex(struct fg_parser *parser, struct fg_error *error)
{
    static const uint8_t lengths[] = {
        [SEGMENT] = 2, [START_SEGMENT] = 4, [LINEAR] = 2, [START_LINEAR] = 4};
    struct origin origin = {0};
    bool has_ended = false;
    char line[FG_LINE_SIZE];

    while (fg_parser_line(parser, line)) {
        uint8_t record[FG_LINE_SIZE / 2];
        size_t length;
        uint8_t type;

        if (!fg_parser_cut_comment(line, 0, 5, 0x00, error))
            return false;
        if (!line[0])
            continue;
        if (line[0] != ':')
            return fg_fail(error, FG_BAD_IMAGE, "an Intel HEX record must start with a colon");
        if (!fg_parser_digits(line + 1, record, &length, error) ||
            !fg_parser_check_record(record, length, 5, 0x00, error))
            return false;
        type = record[3];
        if (type > START_LINEAR)
            return fg_fail(error, FG_BAD_IMAGE, "%02X is not a record type", type);
        if (type != DATA && record[0] != lengths[type])
            return fg_fail(error, FG_BAD_IMAGE, "a record of type %02X must have %d data bytes",
                           type, lengths[type]);
        if (has_ended && type != END)
            return fg_fail(error, FG_BAD_IMAGE,
                           "a record after the end record: give joined files one by one");
        has_ended = type == END;
        if (type == SEGMENT || type == LINEAR)
            origin = (struct origin){fg_big_endian(record + 4, 2) << (type == SEGMENT ? 4 : 16),
                                     type == SEGMENT};
        if (type == DATA &&
            !emit(parser, origin, fg_big_endian(record + 1, 2), record + 4, record[0], error))
            return false;
    }
    return has_ended || fg_fail(error, FG_BAD_IMAGE,
                                "the file is cut short: it has no end record (:00000001FF)");
}
