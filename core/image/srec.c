/* Motorola S-records. */
#include "image/parser.h"

#include <ctype.h>

bool fg_parse_srec(struct fg_parser *parser, struct fg_error *error)
{
    static const uint8_t address_bytes[10] = {2, 2, 3, 4, 0, 2, 3, 4, 3, 2};
    bool is_whole = false;
    bool has_ended = false;
    uint32_t data_records = 0;
    char line[FG_LINE_SIZE];

    while (fg_parser_line(parser, line)) {
        uint8_t record[FG_LINE_SIZE / 2];
        size_t length;
        unsigned type;
        uint32_t address;
        size_t header;

        if (!fg_parser_cut_comment(line, 1, 1, 0xFF, error))
            return false;
        if (!line[0])
            continue;
        type = (unsigned)line[1] - '0';
        if (toupper(line[0]) != 'S' || type > 9 || !address_bytes[type])
            return fg_fail(error, FG_BAD_IMAGE,
                           "an S-record must start with S0 to S3, or S5 to S9");
        if (!fg_parser_digits(line + 2, record, &length, error) ||
            !fg_parser_check_record(record, length, 1, 0xFF, error))
            return false;
        header = 1u + address_bytes[type];
        if (length <= header)
            return fg_fail(error, FG_BAD_IMAGE, "the record is too short for its address");
        if (has_ended)
            return fg_fail(error, FG_BAD_IMAGE,
                           "a record after the end record: give joined files one by one");
        address = fg_big_endian(record + 1, address_bytes[type]);
        if ((type == 5 || type == 6) && address != data_records)
            return fg_fail(error, FG_BAD_IMAGE,
                           "the S%u count says %" PRIu32 " data records, but there are %" PRIu32,
                           type, address, data_records);
        is_whole = type >= 5;
        has_ended = type >= 7;
        if (type < 1 || type > 3)
            continue;
        data_records++;
        if (!fg_parser_emit(parser, address, record + header, length - header - 1, error))
            return false;
    }
    return is_whole ||
           fg_fail(error, FG_BAD_IMAGE, "the file is cut short: it ends on no count or end record");
}
