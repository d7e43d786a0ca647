/* TI-TXT: "@address" lines, lines of bytes, and a final "q". */
#include "base/text.h"
#include "image/parser.h"

#include <strings.h>

bool fg_parse_ti_txt(struct fg_parser *parser, struct fg_error *error)
{
    bool has_address = false;
    bool has_ended = false;
    uint64_t address = 0;
    char line[FG_LINE_SIZE];

    while (fg_parser_line(parser, line)) {
        uint8_t bytes[FG_LINE_SIZE / 2];
        size_t length;

        if (has_ended)
            return fg_fail(error, FG_BAD_IMAGE, "text after the final q");
        has_ended = strcasecmp(line, "q") == 0;
        if (line[0] == '@') {
            length = strspn(line + 1, FG_HEX_DIGITS);
            if (!length || length > 8 || line[length + 1])
                return fg_fail(error, FG_BAD_IMAGE, "an address must be @ and 1 to 8 hex digits");
            address = strtoull(line + 1, NULL, 16);
            has_address = true;
        } else if (!has_ended) {
            if (!has_address)
                return fg_fail(error, FG_BAD_IMAGE, "a TI-TXT file must start with an @address");
            if (!fg_hex_decode(line, bytes, sizeof(bytes), &length, error) ||
                !fg_parser_emit(parser, address, bytes, length, error))
                return false;
            address += length;
        }
    }
    return has_ended || fg_fail(error, FG_BAD_IMAGE,
                                "the file is cut short: it has no final q. Verilog hex with such "
                                "addresses needs --format VERILOG");
}
