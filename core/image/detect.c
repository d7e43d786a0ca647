#include "image/detect.h"

#include "image/parser.h"
#include "image/strays.h"
#include "image/text_census.h"

#define SMALLEST_DUMP (64 * FG_KIB)

static enum fg_format format_of_magic(const struct fg_mapping *file, const char *name)
{
    if (fg_file_has(file, 0, "\177ELF", 4))
        return FG_FORMAT_ELF;
    if (fg_uf2_seems(file))
        return FG_FORMAT_UF2;
    if (fg_dfu_seems(file))
        return FG_FORMAT_DFU;
    return fg_xilinx_seems(file, fg_format_hinted_by(name) == FG_FORMAT_XILINX_BIT)
               ? FG_FORMAT_XILINX_BIT
               : 0;
}

static enum fg_format format_of_content(const struct fg_mapping *file, const char *name,
                                        bool *is_sure)
{
    enum fg_format format = format_of_magic(file, name);

    *is_sure = true;
    if (format)
        return format;
    /* Under any other name, compressed data are a payload. */
    if (fg_is_archive(file))
        return fg_format_hinted_by(name) == FG_FORMAT_ARCHIVE ? FG_FORMAT_ARCHIVE : 0;
    if (fg_is_lfs_pointer(file))
        return FG_FORMAT_LFS_POINTER;
    /* Records behind a server's headers, or before a page, are a damaged file: no place excuses it.
     */
    format = fg_format_of_text(file, name, is_sure);
    if (format ? *is_sure || !fg_is_web_page(file)
               : !fg_is_web_page(file) && !fg_is_late_web_page(file))
        return format;
    *is_sure = true;
    return FG_FORMAT_WEB_PAGE;
}

enum fg_format fg_format_detect(const struct fg_mapping *file, const char *name)
{
    bool is_sure;
    const enum fg_format format = format_of_content(file, name, &is_sure);
    const enum fg_format named = fg_format_of_name(name);

    if (format)
        return format;
    return named ? named : FG_FORMAT_BIN;
}

static bool drop(FG_UNUSED struct fg_parser *parser, FG_UNUSED uint32_t address,
                 FG_UNUSED const uint8_t *bytes, FG_UNUSED uint32_t length,
                 FG_UNUSED struct fg_error *error)
{
    return true;
}

/* Text in a chip ends at erased bytes, or at a zero. A Verilog file may end anywhere. */
static size_t text_length(const struct fg_mapping *file, enum fg_format format)
{
    size_t length = 0;

    while (length < file->length && file->bytes[length] != 0xFF &&
           (file->bytes[length] || format == FG_FORMAT_VERILOG))
        length++;
    return length;
}

/* The length of a whole file of the format at the start of this one, or 0. */
static size_t whole_length(const struct fg_mapping *file, enum fg_format format)
{
    const uint64_t length = format == FG_FORMAT_ELF          ? fg_elf_length(file)
                            : format == FG_FORMAT_UF2        ? fg_uf2_length(file)
                            : format == FG_FORMAT_DFU        ? fg_dfuse_length(file)
                            : format == FG_FORMAT_XILINX_BIT ? fg_xilinx_length(file)
                                                             : text_length(file, format);
    struct fg_parser parser = {{file->bytes, (size_t)length}, drop};
    struct fg_error ignored;

    return length && length <= file->length && fg_format_row(format)->parse(&parser, &ignored)
               ? (size_t)length
               : 0;
}

bool fg_format_check_guess(const struct fg_mapping *file, const char *name, enum fg_format format,
                           struct fg_error *error)
{
    const enum fg_format named = fg_format_of_name(name);
    const char *words = fg_format_row(format)->words;
    size_t length;

    if (fg_format_needs_place(format) && named > FG_FORMAT_BIN)
        return fg_fail(error, FG_BAD_IMAGE, "it is %s, and not %s: fetch the real file", words,
                       fg_format_row(named)->words);
    /* Anything may be named .txt. */
    if (!fg_format_row(format)->parse ||
        (format == FG_FORMAT_TI_TXT ? named : fg_format_hinted_by(name)) == format)
        return true;
    length = whole_length(file, format);
    if (!length || length == file->length)
        return true;
    return fg_fail(error, FG_BAD_IMAGE,
                   "it starts with %s of %zu bytes, and goes on for %zu more, as a chip's dump "
                   "would: give --format BIN to write all its bytes as they are, or %s",
                   words, length, file->length - length,
                   format == FG_FORMAT_ELF ? "--format ELF to write what the ELF file loads"
                                           : "cut the rest off to write what the first part holds");
}

static bool ends_like_a_chip(const struct fg_mapping *file)
{
    return (file->length >= SMALLEST_DUMP && !(file->length & (file->length - 1))) ||
           (file->length && file->bytes[file->length - 1] == 0xFF);
}

void fg_format_explain(const struct fg_mapping *file, const char *name, enum fg_format format,
                       struct fg_error *error)
{
    /* A boot loader's section table is often left out of a chip. */
    const bool may_be_dump = format == FG_FORMAT_ELF && fg_format_of_name(name) == FG_FORMAT_BIN &&
                             ends_like_a_chip(file);
    const char *words = fg_format_row(format)->words;
    bool is_sure;

    if (fg_is_archive(file))
        fg_error_append(error,
                        " (it seems to be an archive or a compressed file: unpack it first)");
    else if (format_of_content(file, name, &is_sure) == format && is_sure && !may_be_dump)
        fg_error_append(error, " (it seems to be %s)", words);
    else if (format == FG_FORMAT_DFU) /* one that is cut has lost its only mark */
        fg_error_append(error, " (it is named as %s)", words);
    else
        fg_error_append(error, " (it was read as %s; if it is a raw binary, give --format BIN)",
                        words);
}
