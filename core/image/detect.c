/* Telling a file's format. In doubt it is a record format, whose parser can then refuse it. */
#include "base/text.h"
#include "image/parser.h"

#include <strings.h>

#define SAMPLE_BYTES 8192

static enum fg_format format_of_name(const char *name)
{
    static const struct {
        enum fg_format format;
        const char *endings[9];
    } rows[] = {
        {FG_FORMAT_BIN, {"bin", "rom", "img", "fd", "raw"}},
        {FG_FORMAT_HEX, {"hex", "ihex", "ihx", "mcs", "h86"}},
        {FG_FORMAT_SREC, {"srec", "s19", "s28", "s37", "mot", "sx", "srecord", "s-record"}},
        {FG_FORMAT_UF2, {"uf2"}},
        {FG_FORMAT_ELF, {"elf", "axf"}},
    };
    const char *dot = name ? strrchr(name, '.') : NULL;

    for (size_t i = 0; dot && i < FG_COUNT(rows); i++)
        for (const char *const *ending = rows[i].endings; *ending; ending++)
            if (strcasecmp(dot + 1, *ending) == 0)
                return rows[i].format;
    return 0;
}

/* The format whose record the line looks like, with at least so many digits, or 0. */
static enum fg_format format_of_line(const char *line, size_t least_digits)
{
    size_t digits = strspn(line + 1, FG_HEX_DIGITS);

    if (line[0] == '@')
        return digits && digits <= 8 && !line[digits + 1] ? FG_FORMAT_TI_TXT : 0;
    if (digits < least_digits)
        return 0;
    if (line[0] == ':')
        return FG_FORMAT_HEX;
    return (line[0] | 0x20) == 's' && line[1] <= '9' ? FG_FORMAT_SREC : 0;
}

static enum fg_format format_of_text(const struct fg_mapping *file, enum fg_format named)
{
    struct fg_parser parser = {{file->bytes, FG_MIN(file->length, SAMPLE_BYTES)}};
    enum fg_format first = 0;
    enum fg_format found = 0;
    size_t records = 0;
    size_t characters = 0;
    size_t odd = 0;
    char line[FG_LINE_SIZE];

    while (fg_parser_line(&parser, line)) {
        enum fg_format format = format_of_line(line, 9);

        if (!characters && !strchr(line, '?'))
            first = format_of_line(line, 2);
        if (format && (!found || format == found)) {
            found = format;
            records++;
        }
        for (const char *at = line; *at; at++, characters++)
            odd += *at == '?';
    }
    if (found && (odd * 20 <= characters || (records >= 2 && first == found)))
        return found;
    /* One whole line of a record before bytes that are no text, or text that is less than one
     * record. */
    return !named && (first == found || !odd) ? first : 0;
}

enum fg_format fg_format_detect(const struct fg_mapping *file, const char *name)
{
    enum fg_format named = format_of_name(name);
    enum fg_format format;

    if (file->length >= 4 && memcmp(file->bytes, "\177ELF", 4) == 0)
        return FG_FORMAT_ELF;
    if (file->length >= 8 && memcmp(file->bytes, "UF2\nWQ]\x9E", 8) == 0)
        return FG_FORMAT_UF2;
    format = format_of_text(file, named);
    if (format)
        return format;
    return named ? named : FG_FORMAT_BIN;
}
