/*
 * The second lock on a block, behind the compare-and-set of the pool's count: it belongs to the
 * station whose message is the first on the block's own subject.
 */
#include "fleet/internal.h"

bool blocks_pass_taken(struct fleet *fleet, struct serial_pool *pool, struct fg_error *error)
{
    FG_AUTO_FREE char *series = subject_of((struct key){.name = pool->name});

    for (;;) {
        FG_AUTO_FREE char *first = xprintf("%" PRIu64, pool->next);
        uint64_t version;
        AUTO(deed, deed);

        if (!message_first(fleet, (struct key){SHELF_BLOCKS, series, first}, deed_type(), &deed,
                           &version, error))
            return false;
        if (deed.after <= pool->next)
            return true;
        pool->next = deed.after;
    }
}

bool blocks_win(struct fleet *fleet, const struct serial_pool *pool, uint64_t first,
                struct fg_error *error)
{
    FG_AUTO_FREE char *series = subject_of((struct key){.name = pool->name});
    FG_AUTO_FREE char *name = xprintf("%" PRIu64, first);

    return message_race(fleet, (struct key){SHELF_BLOCKS, series, name}, deed_type(),
                        &(struct deed){fleet->station->config->station, first, pool->next}, error);
}
