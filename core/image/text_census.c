#include "image/text_census.h"

#include "base/text.h"
#include "image/parser.h"

#include <ctype.h>
#include <strings.h>

/* Comments do not count toward the sample, but the search for it has an end too. */
#define SAMPLE_CHARACTERS 8192
#define SAMPLE_REACH FG_MIB
#define TAIL_BYTES 64
#define RECORD_DIGITS 9
#define SHORTEST_ADDRESS_DIGITS 4
#define VERILOG_ADDRESS_DIGITS 8
#define SHORTEST_FRAME_BITS 160
#define LEAST_LINES_OF_BYTES 4
#define GOWIN_SYNC "1010010111000011"

struct census {
    size_t lines;
    size_t characters;
    size_t odd;
    size_t of[FG_FORMAT_END]; /* lines of words count as Verilog, for TI-TXT too */
    enum fg_format first;     /* what the first line starts like, if it is text */
    size_t sound_records;     /* whose checksum is right */
    size_t words;             /* lines of them, or with an address that is not a mere word */
    size_t lines_of_bytes;
    bool is_in_comment;
    bool has_gowin_mark;
    bool has_gowin_frame;
    bool has_q;
    bool has_address;
    bool has_short_address;
    bool has_padded_address;  /* to eight digits where six would do */
    bool has_verilog_form;    /* that TI-TXT lacks */
    bool starts_like_address; /* but for the @ */
    bool may_have_lost_address;
};

/* The format whose record the line starts like, with at least so many digits, or 0. */
static enum fg_format format_of_record(const char *line, size_t least_digits)
{
    if (strspn(line + 1, FG_HEX_DIGITS) < least_digits)
        return 0;
    if (line[0] == ':')
        return FG_FORMAT_HEX;
    return (line[0] | 0x20) == 's' && line[1] <= '9' ? FG_FORMAT_SREC : 0;
}

/* A line that is too long for its buffer ends in a '?'. */
static bool has_only(const char *line, const char *characters)
{
    const size_t length = strspn(line, characters);

    return !line[length] || length == FG_LINE_SIZE - 2;
}

static void blank_block_comments(struct census *census, char *line)
{
    for (char *at = line; *at; at++) {
        if (at[0] == '/' && at[1] == '/' && !census->is_in_comment)
            return;
        if (strncmp(at, census->is_in_comment ? "*/" : "/*", 2) == 0) {
            census->is_in_comment = !census->is_in_comment;
            census->has_verilog_form = true;
            *at++ = ' ';
            *at = ' ';
        } else if (census->is_in_comment) {
            *at = ' ';
        }
    }
}

static void count_address(struct census *census, const char *digits)
{
    const size_t width = strcspn(digits, " ");

    census->has_address = true;
    census->has_short_address |= width < VERILOG_ADDRESS_DIGITS;
    census->has_padded_address |= width >= VERILOG_ADDRESS_DIGITS && !strncmp(digits, "00", 2);
    census->has_verilog_form |= digits[width] != '\0';
}

static enum fg_format count_words(struct census *census, const char *line)
{
    const size_t length = strlen(line);
    const bool is_bytes = length > 2 && line[2] == ' ';
    const char *words = line;
    bool is_address = false;

    if (line[0] == '@' && strspn(line + 1, FG_HEX_DIGITS) * 2 >= strcspn(line, " ")) {
        count_address(census, line + 1);
        words += strcspn(line, " ");
        is_address = words - line > SHORTEST_ADDRESS_DIGITS && isdigit((unsigned char)line[1]);
    } else if (!census->lines) {
        census->starts_like_address = length >= VERILOG_ADDRESS_DIGITS &&
                                      length <= VERILOG_ADDRESS_DIGITS + 1 &&
                                      strspn(line + 1, FG_HEX_DIGITS) == length - 1;
    } else if (census->lines == 1) {
        census->may_have_lost_address = census->starts_like_address && is_bytes;
    }
    if (!is_address && !has_only(words, FG_HEX_DIGITS " "))
        return 0;
    census->words += is_address || *words;
    census->lines_of_bytes += is_bytes;
    return FG_FORMAT_VERILOG;
}

static enum fg_format count_kind(struct census *census, const char *line)
{
    const enum fg_format format = format_of_record(line, RECORD_DIGITS);

    if (format) {
        census->sound_records += format == FG_FORMAT_HEX ? fg_is_record(line + 1, 5, 0x00)
                                                         : fg_is_record(line + 2, 1, 0xFF);
        return format;
    }
    if (strlen(line) >= strlen(GOWIN_SYNC) && has_only(line, "01")) {
        census->has_gowin_mark |= strcmp(line, GOWIN_SYNC) == 0;
        census->has_gowin_frame |= strlen(line) >= SHORTEST_FRAME_BITS;
        return FG_FORMAT_GOWIN_FS;
    }
    if (strcasecmp(line, "q") != 0)
        return count_words(census, line);
    census->has_q = true;
    return FG_FORMAT_VERILOG;
}

static void count_line(struct census *census, char *line)
{
    enum fg_format format;

    census->has_gowin_mark |= strncmp(line, "//", 2) == 0 && strstr(line, "Gowin Semiconductor");
    if (!strchr(";#", line[0]))
        blank_block_comments(census, line);
    line[fg_comment_start(line)] = '\0';
    line = fg_text_trim(line);
    if (!*line)
        return;
    format = count_kind(census, line);
    if (!census->lines && !strchr(line, '?'))
        census->first = format ? format : format_of_record(line, 2);
    census->of[format]++;
    census->lines++;
    for (; *line; line++, census->characters++)
        census->odd += *line == '?';
}

static struct census take_census(const struct fg_mapping *file)
{
    struct fg_parser parser = {{file->bytes, FG_MIN(file->length, SAMPLE_REACH)}};
    struct census census = {0};
    char line[FG_LINE_SIZE];

    while (census.characters < SAMPLE_CHARACTERS && fg_parser_line(&parser, line))
        count_line(&census, line);
    parser =
        (struct fg_parser){*file, .at = (file->length - FG_MIN(file->length, TAIL_BYTES)) & ~1u};
    while (fg_parser_line(&parser, line))
        census.has_q |= strcasecmp(line, "q") == 0;
    return census;
}

/* TI-TXT that has lost its end looks like Verilog hex, but its writers pad no address so far. */
static enum fg_format format_of_words(const struct census *census, enum fg_format hinted)
{
    if (!census->words || !(census->has_address || census->has_q || census->may_have_lost_address ||
                            hinted == FG_FORMAT_VERILOG))
        return 0;
    if (census->has_q)
        return FG_FORMAT_TI_TXT;
    if (census->has_verilog_form || hinted == FG_FORMAT_VERILOG)
        return FG_FORMAT_VERILOG;
    return census->has_short_address || (hinted == FG_FORMAT_TI_TXT && !census->has_padded_address)
               ? FG_FORMAT_TI_TXT
               : FG_FORMAT_VERILOG;
}

static bool is_text(const struct census *census)
{
    return census->odd * 20 <= census->characters;
}

static enum fg_format commonest(const struct census *census)
{
    enum fg_format best = FG_FORMAT_HEX;

    for (enum fg_format format = best; format < FG_FORMAT_END; format++)
        if (census->of[format] > census->of[best])
            best = format;
    return best;
}

/* The format that most lines have, or 0. */
static enum fg_format format_of_most(const struct census *census, enum fg_format hinted)
{
    const enum fg_format kind = commonest(census);
    /* A file that was cut short may go on with zeros, or with anything. */
    const bool is_most = is_text(census) ? census->of[kind] * 2 >= census->lines
                                         : census->of[kind] >= 2 && census->first == kind;

    if (!census->of[kind] || !is_most)
        return 0;
    if (kind == FG_FORMAT_VERILOG)
        return format_of_words(census, hinted);
    return kind != FG_FORMAT_GOWIN_FS || census->has_gowin_mark || hinted == kind ? kind : 0;
}

static bool is_blanked(uint8_t byte)
{
    return byte == 0x00 || byte == 0xFF;
}

/* A failed copy may leave 00 or FF in place of the head, with the marks that were there. */
static enum fg_format format_behind_blanks(const struct fg_mapping *file, enum fg_format hinted)
{
    struct census census;
    enum fg_format format;
    size_t blanks = 0;
    size_t at = 0;

    while (at < file->length && is_blanked(file->bytes[at]))
        at++;
    if (!at)
        return 0;
    while (at < file->length && file->bytes[at] != '\n' && file->bytes[at] != '\r')
        at++;
    census = take_census(&(struct fg_mapping){file->bytes + at, file->length - at});
    census.has_gowin_mark |= census.has_gowin_frame;
    census.may_have_lost_address |= census.lines_of_bytes >= LEAST_LINES_OF_BYTES;
    format = census.lines >= 2 ? format_of_most(&census, hinted) : 0;
    for (at = 0; format && at < file->length; at++)
        blanks += is_blanked(file->bytes[at]);
    return blanks <= file->length / 2 ? format : 0;
}

enum fg_format fg_format_of_text(const struct fg_mapping *file, const char *name, bool *is_sure)
{
    const struct census census = take_census(file);
    const enum fg_format hinted = fg_format_hinted_by(name);
    const enum fg_format records =
        census.of[FG_FORMAT_HEX] >= census.of[FG_FORMAT_SREC] ? FG_FORMAT_HEX : FG_FORMAT_SREC;
    enum fg_format format = format_of_most(&census, hinted);

    if (!format)
        format = format_behind_blanks(file, hinted);
    if (!census.lines && census.has_gowin_mark && hinted == FG_FORMAT_GOWIN_FS)
        format = hinted;
    *is_sure = true;
    if (format)
        return format;
    /* Less than one record. */
    if (census.lines == 1 && (census.first == FG_FORMAT_HEX || census.first == FG_FORMAT_SREC) &&
        fg_format_of_name(name) != FG_FORMAT_BIN)
        return census.first;
    *is_sure = hinted == records && census.of[records];
    if (is_text(&census)
            ? census.sound_records >= 2 || *is_sure
            : census.first == records && census.of[records] && !fg_format_of_name(name))
        return records;
    return 0;
}
