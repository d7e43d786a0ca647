#include "serials/claims.h"

#include "common/threads.h"

struct claims {
    pthread_mutex_t mutex;
    struct texts pools;
    struct block_source *source;
};

struct claims *claims_open(void)
{
    struct claims *claims = NEW(claims);

    pthread_mutex_init(&claims->mutex, NULL);
    return claims;
}

void claims_close(struct claims *claims)
{
    if (claims)
        texts_free(&claims->pools);
    free(claims);
}

uint32_t claims_add(struct claims *claims, const char *pool)
{
    LOCKED(&claims->mutex);
    uint32_t before = 0;

    LIST_EACH(name, &claims->pools)
        before += strcmp(*name, pool) == 0;
    texts_add(&claims->pools, pool);
    return before;
}

void claims_drop(struct claims *claims, struct texts *pools)
{
    LOCKED(&claims->mutex);

    LIST_EACH(pool, pools) {
        char **name = claims->pools.items;

        while (strcmp(*name, *pool) != 0)
            name++;
        free(*name);
        *name = claims->pools.items[--claims->pools.count];
    }
    texts_free(pools);
}

void claims_set_block_source(struct claims *claims, struct block_source *source)
{
    claims->source = source;
}

struct block_source *claims_block_source(const struct claims *claims)
{
    return claims->source;
}
