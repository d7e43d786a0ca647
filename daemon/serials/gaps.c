#include "serials/gaps.h"

#include "store/gaps.h"

struct gaps gaps_read(struct db *db)
{
    struct gaps gaps = {.has_values = db_has_gap_values(db)};
    struct fg_error ignored;

    db_list_gaps(db, false, &gaps.counters);
    LIST_EACH(counter, &gaps.counters.serial_pools)
        if (db_check(db, &ignored))
            *LIST_ADD(&gaps.shapes) = shape_of(counter);
    return gaps;
}

void gaps_free(struct gaps *gaps)
{
    LIST_EACH(shape, &gaps->shapes)
        shape_free(shape);
    free(gaps->shapes.items);
    list_serial_pools_response_clear(&gaps->counters);
}

bool gaps_have(const struct gaps *gaps, struct db *db, const char *hex)
{
    LIST_EACH(shape, &gaps->shapes)
        if (shape_has(shape, hex, NULL))
            return true;
    return gaps->has_values && db_has_gap_value(db, hex);
}

uint64_t gaps_end(const struct gaps *gaps, const struct serial_pool *counter, uint64_t number)
{
    LIST_EACH(shape, &gaps->shapes) {
        const struct serial_pool *gap = shape->counter;

        if (number >= gap->next && number <= gap->end && counter->step % gap->step == 0 &&
            (number - gap->next) % gap->step == 0 && counters_are_alike(gap, counter))
            number = gap->end - (gap->end - number) % counter->step;
    }
    return number;
}
