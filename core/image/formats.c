#include "image/formats.h"

#include "image/parser.h"

#include <ctype.h>

#define LONGEST_ENDING 8

/* clang-format off */
static const struct fg_format_row rows[FG_FORMAT_END] = {
    [FG_FORMAT_BIN] = {"BIN", "a raw binary", NULL, " bin rom img fd raw "},
    [FG_FORMAT_HEX] = {"HEX", "an Intel HEX file", fg_parse_hex, " hex ihex ihx mcs h86 "},
    [FG_FORMAT_SREC] = {"SREC", "an S-record file", fg_parse_srec,
                        " srec s19 s28 s37 mot sx srecord s-record "},
    [FG_FORMAT_TI_TXT] = {"TI_TXT", "a TI-TXT file", fg_parse_ti_txt, " titxt ti-txt ", " txt "},
    [FG_FORMAT_UF2] = {"UF2", "a UF2 file", fg_parse_uf2, " uf2 "},
    [FG_FORMAT_ELF] = {"ELF", "an ELF file", fg_parse_elf, " elf axf "},
    [FG_FORMAT_VERILOG] = {"VERILOG", "a Verilog hex file", fg_parse_verilog, " vmem ",
                           " v vh vhx mem verilog "},
    [FG_FORMAT_GOWIN_FS] = {"GOWIN_FS", "a Gowin bitstream", fg_parse_gowin, NULL, " fs "},
    [FG_FORMAT_XILINX_BIT] = {"XILINX_BIT", "a Xilinx bitstream", fg_parse_xilinx, NULL, " bit "},
    [FG_FORMAT_DFU] = {"DFU", "a DFU file", fg_parse_dfu, " dfu "},
    [FG_FORMAT_RPD] = {"RPD", "a bitstream for an Intel FPGA", NULL, " rpd rbf "},
    [FG_FORMAT_WEB_PAGE] = {"WEB_PAGE", "a web page or a server's error message"},
    [FG_FORMAT_LFS_POINTER] = {"LFS_POINTER", "a Git LFS pointer"},
    [FG_FORMAT_ARCHIVE] = {"ARCHIVE", "an archive or a compressed file", NULL, NULL,
                           " gz gzip tgz z bz2 bzip2 tbz tbz2 xz txz lzma lz lz4 lzo zst zstd tzst"
                           " zip 7z rar tar cab cpio deb jar "},
};
/* clang-format on */

const struct fg_format_row *fg_format_row(enum fg_format format)
{
    return &rows[format];
}

/* wget keeps a query in the name, and numbers a second download. */
static size_t length_as_served(const char *name)
{
    size_t length = strcspn(name, "?");
    size_t digits = 0;

    while (digits < length && isdigit((unsigned char)name[length - digits - 1]))
        digits++;
    return digits && digits < length && name[length - digits - 1] == '.' ? length - digits - 1
                                                                         : length;
}

static enum fg_format find(const char *name, size_t length, bool takes_hints)
{
    const char *dot = memrchr(name, '.', length);
    char word[LONGEST_ENDING + 3] = " ";
    size_t used = 1;

    if (!dot || name + length - dot - 1 > LONGEST_ENDING)
        return 0;
    while (++dot < name + length && *dot != ' ')
        word[used++] = (char)tolower((unsigned char)*dot);
    word[used] = ' ';
    for (enum fg_format format = FG_FORMAT_BIN; format < FG_FORMAT_END; format++)
        if ((rows[format].endings && strstr(rows[format].endings, word)) ||
            (takes_hints && rows[format].hints && strstr(rows[format].hints, word)))
            return format;
    return 0;
}

static enum fg_format find_either(const char *name, bool takes_hints)
{
    const enum fg_format format = name ? find(name, strlen(name), takes_hints) : 0;

    return format || !name ? format : find(name, length_as_served(name), takes_hints);
}

enum fg_format fg_format_of_name(const char *name)
{
    return find_either(name, false);
}

enum fg_format fg_format_hinted_by(const char *name)
{
    return find_either(name, true);
}
