/* ELF: the sections that are loaded, each at its load address. */
#include "image/parser.h"

#include <gelf.h>

/* Each section is looked for in every program header, so their number is bounded. */
#define MAX_PROGRAM_HEADERS 256

struct loads {
    GElf_Phdr headers[MAX_PROGRAM_HEADERS];
    size_t count;
    bool has_physical_addresses;
};

__attribute__((constructor)) static void start_libelf(void)
{
    elf_version(EV_CURRENT);
}

static void end_elf(Elf **elf)
{
    elf_end(*elf);
}

static bool fail_damaged(struct fg_error *error)
{
    return fg_fail(error, FG_BAD_IMAGE, "the ELF file is cut short or damaged");
}

static bool read_loads(Elf *elf, const GElf_Ehdr *header, struct loads *loads,
                       struct fg_error *error)
{
    if (header->e_phnum > MAX_PROGRAM_HEADERS)
        return fg_fail(error, FG_BAD_IMAGE, "more than %d program headers", MAX_PROGRAM_HEADERS);
    for (int i = 0; i < header->e_phnum; i++) {
        GElf_Phdr *load = &loads->headers[loads->count];

        if (!gelf_getphdr(elf, i, load))
            return fail_damaged(error);
        loads->has_physical_addresses |= load->p_paddr != 0;
        loads->count += load->p_type == PT_LOAD && load->p_memsz;
    }
    /* Some linkers leave every physical address 0, which cannot be meant for several segments. */
    loads->has_physical_addresses |= loads->count <= 1;
    return true;
}

static uint64_t load_address(const struct loads *loads, uint64_t offset, uint64_t virtual_address)
{
    for (size_t i = 0; loads->has_physical_addresses && i < loads->count; i++)
        if (offset - loads->headers[i].p_offset < loads->headers[i].p_filesz)
            return loads->headers[i].p_paddr + (offset - loads->headers[i].p_offset);
    return virtual_address;
}

static bool emit(struct fg_parser *parser, const struct loads *loads, uint64_t offset,
                 uint64_t size, uint64_t virtual_address, struct fg_error *error)
{
    if (size && (offset > parser->file.length || size > parser->file.length - offset))
        return fail_damaged(error);
    return !size || fg_parser_emit(parser, load_address(loads, offset, virtual_address),
                                   parser->file.bytes + offset, size, error);
}

bool fg_parse_elf(struct fg_parser *parser, struct fg_error *error)
{
    __attribute__((cleanup(end_elf))) Elf *elf =
        elf_memory((char *)parser->file.bytes, parser->file.length);
    struct loads loads = {0};
    GElf_Ehdr header;
    size_t sections;

    if (parser->file.length < SELFMAG || memcmp(parser->file.bytes, ELFMAG, SELFMAG) != 0)
        return fg_fail(error, FG_BAD_IMAGE, "the file does not start like an ELF file");
    /* libelf counts no sections if their table lies past the end of the file. */
    if (!elf || !gelf_getehdr(elf, &header) || elf_getshdrnum(elf, &sections) != 0 ||
        (header.e_shoff && !sections))
        return fail_damaged(error);
    if (!read_loads(elf, &header, &loads, error))
        return false;

    parser->unit = sections ? "section" : "segment";
    for (size_t i = 0; !sections && i < loads.count; i++) {
        const GElf_Phdr *load = &loads.headers[i];

        parser->position = i + 1;
        if (!emit(parser, &loads, load->p_offset, load->p_filesz, load->p_vaddr, error))
            return false;
    }
    for (parser->position = 1; parser->position < sections; parser->position++) {
        GElf_Shdr section;

        if (!gelf_getshdr(elf_getscn(elf, parser->position), &section))
            return fail_damaged(error);
        if ((section.sh_flags & SHF_ALLOC) && section.sh_type != SHT_NOBITS &&
            !emit(parser, &loads, section.sh_offset, section.sh_size, section.sh_addr, error))
            return false;
    }
    return true;
}

uint64_t fg_elf_length(const struct fg_mapping *file)
{
    __attribute__((cleanup(end_elf))) Elf *elf = elf_memory((char *)file->bytes, file->length);
    GElf_Ehdr header;
    GElf_Shdr section;
    GElf_Phdr segment;
    size_t sections;
    uint64_t end;

    if (!elf || !gelf_getehdr(elf, &header) || elf_getshdrnum(elf, &sections) != 0)
        return 0;
    end = FG_MAX(header.e_phoff + (uint64_t)header.e_phnum * header.e_phentsize,
                 header.e_shoff + (uint64_t)sections * header.e_shentsize);
    for (int i = 0; i < header.e_phnum && gelf_getphdr(elf, i, &segment); i++)
        if (segment.p_filesz)
            end = FG_MAX(end, segment.p_offset + segment.p_filesz);
    for (size_t i = 1; i < sections && gelf_getshdr(elf_getscn(elf, i), &section); i++)
        if (section.sh_type != SHT_NOBITS)
            end = FG_MAX(end, section.sh_offset + section.sh_size);
    return end;
}
