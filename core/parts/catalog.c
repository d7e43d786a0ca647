/* The list of rows, and making one for a part that has none. */
#include "parts/tables.h"

#include <strings.h>

const struct fg_part *fg_part_at(const struct fg_catalog *catalog, size_t index)
{
    const struct fg_catalog *lists[] = {&fg_parts_atmel, &fg_parts_w25q,    &fg_parts_gd25,
                                        &fg_parts_mx25,  &fg_parts_by_sfdp, &fg_parts_plain,
                                        catalog};

    for (size_t i = 0; i < FG_COUNT(lists) && lists[i]; index -= lists[i++]->count)
        if (index < lists[i]->count)
            return &lists[i]->parts[index];
    return NULL;
}

struct fg_timing fg_generic_erase_time(uint32_t size)
{
    return (struct fg_timing)FG_ERASE_TIME(size / FG_KIB);
}

struct fg_part fg_part_generic(const uint8_t id[3], uint32_t size)
{
    struct fg_part part = {FG_PLAIN_PART, .id = {id[0], id[1], id[2]}, .size = size,
                           .max_mv = UINT16_MAX};

    snprintf(part.name, sizeof(part.name), "SFDP-%02X%02X%02X", id[0], id[1], id[2]);
    return part;
}

void fg_part_take_family(struct fg_part *part, const struct fg_part *row)
{
    part->family = row->family;
    part->series = row->series;
    part->evidence = row->evidence;
    part->features = row->features;
    part->status_registers = row->status_registers;
    part->status_fields = row->status_fields;
    memcpy(part->sectors, row->sectors, sizeof(part->sectors));
    part->otp = row->otp;
    part->bp = row->bp;
}

bool fg_part_join_series(struct fg_part *part, const char *series, struct fg_error *error)
{
    const struct fg_part *row;
    uint32_t smallest = UINT32_MAX;
    uint32_t largest = 0;

    for (size_t i = 0; (row = fg_part_at(NULL, i)); i++) {
        if (!row->bp.first_range || strcasecmp(row->series, series) != 0)
            continue;
        smallest = FG_MIN(smallest, row->size);
        largest = FG_MAX(largest, row->size);
        if (row->size != part->size)
            continue;
        fg_part_take_family(part, row);
        part->evidence = NULL;
        part->bp.is_unproven = part->bp.tries_both_ways = true;
        return true;
    }
    if (!largest)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "\"%.40s\" is not W25Q, GD25Q, GD25LQ, MX25L or MX25U", series);
    return fg_fail(error, FG_INVALID_ARGUMENT, "%s is known from %" PRIu32 " to %" PRIu32 " MiB",
                   series, smallest / FG_MIB, largest / FG_MIB);
}
