/*
 * A block belongs to the station that writes the first message on the block's own subject. The
 * pool's count is only where the search starts: a cluster of nats-server 2.9.10 lets two stations
 * through the same compare-and-set, unless that expects no message at all.
 */
#include "fleet/member.h"
#include "image/image.h"
#include "station/serials/pools.h"

/* A pool that is made again with another format has other serials, and so other blocks. */
static char *series_of(const struct serial_pool *pool)
{
    FG_AUTO_FREE char *name = subject_of((struct key){.name = pool->name});
    const char *format = text_or(pool->format, "");
    char hash[FG_SHA256_TEXT];

    fg_sha256_text((const uint8_t *)format, strlen(format), hash);
    return xprintf("%s.%.8s", name, hash);
}

bool blocks_pass_taken(struct fleet *fleet, struct serial_pool *pool, struct fg_error *error)
{
    FG_AUTO_FREE char *series = series_of(pool);

    for (;;) {
        FG_AUTO_FREE char *first = xprintf("%" PRIu64, pool->next);
        uint64_t version;
        AUTO(deed, deed);

        if (!message_get(fleet, (struct key){SHELF_BLOCKS, series, first}, deed_type(), &deed,
                         &version, error))
            return false;
        if (deed.after <= pool->next)
            return true;
        pool->next = deed.after;
    }
}

bool blocks_take(struct fleet *fleet, struct serial_pool *pool, struct block *block,
                 struct fg_error *error)
{
    const uint32_t count = (uint32_t)FG_MIN(pool_left_to_take(pool), pool->block_size);
    FG_AUTO_FREE char *series = series_of(pool);
    FG_AUTO_FREE char *first = xprintf("%" PRIu64, pool->next);
    struct deed deed = {fleet->station->config->station, pool->next};

    if (__builtin_add_overflow(pool->next, (uint64_t)count * pool->step, &deed.after))
        deed.after = UINT64_MAX;
    if (count && !message_put(fleet, (struct key){SHELF_BLOCKS, series, first}, deed_type(), &deed,
                              &(uint64_t){0}, error))
        return false;
    *block = (struct block){pool->next, count};
    pool->next = deed.after;
    return true;
}
