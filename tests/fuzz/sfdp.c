#include "parts/sfdp.h"
#include "fuzz.h"

struct table {
    const uint8_t *data;
    size_t size;
};

static bool read_table(void *context, uint32_t address, uint8_t *bytes, uint32_t length,
                       FG_UNUSED struct fg_error *error)
{
    const struct table *table = context;

    REQUIRE(length <= 256);
    for (uint32_t i = 0; i < length; i++)
        bytes[i] = address + i < table->size ? table->data[address + i] : 0xFF;
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct fg_part part = fg_part_generic((const uint8_t[]){0xEF, 0x40, 0x18}, 0);
    struct fg_error error;
    struct fg_sfdp_notes notes;

    if (!fg_sfdp_parse(read_table, &(struct table){data, size}, &part, &notes, &error))
        return 0;
    /* The writer's arrays rest on these. */
    REQUIRE(part.size && part.page_size <= FG_PAGE && fg_part_erase_types(&part));
    for (size_t i = 0; i < fg_part_erase_types(&part); i++)
        REQUIRE(part.erase[i].size % FG_PAGE == 0 && part.size % part.erase[i].size == 0);
    return 0;
}
