#include "serials/pools.h"

#include "common/names.h"
#include "common/times.h"
#include "serials/csv_list.h"
#include "serials/pattern.h"
#include "serials/record.h"
#include "store/serials.h"

/* Stands in for the lot where a serial is only shown or checked. */
#define ANY_LOT "00"
#define DEFAULT_BLOCK_SIZE 100
#define MAX_BLOCK_SIZE 1000000
#define MOST_LOOKED_UP 1000000

static bool render(const struct serial_pool *pool, uint64_t number, const char *lot,
                   struct serial *line, uint64_t *most, struct fg_error *error)
{
    const struct pattern_input input = {number, lot, time(NULL)};
    AUTO_BUFFER text = {0};

    return pattern_render(text_or(pool->format, "{n}"), &input, &text, most, error) &&
           serial_of_number(number, text.bytes, pool->encoding, pool->width, line, error);
}

static bool fail_exhausted(const struct serial_pool *pool, struct fg_error *error)
{
    return fg_fail(error, FG_POOL_EXHAUSTED, "the pool %s has no serial left for this chip",
                   pool->name);
}

/* `number` gets the number that was drawn. */
static bool draw_counted(struct db *db, const struct serial_pool *pool, uint32_t skip,
                         const char *lot, struct serial *line, uint64_t *number,
                         struct fg_error *error)
{
    const uint64_t end = pool->has_end ? pool->end : UINT64_MAX - pool->step;
    uint64_t most;

    for (*number = pool->next; *number <= end; *number += pool->step) {
        if (!render(pool, *number, lot, line, &most, error))
            return fg_fail_in(error, "the pool %s", pool->name);
        if (!db_has_serial(db, line->hex) && skip-- == 0)
            return db_check(db, error);
    }
    return fail_exhausted(pool, error);
}

static void use_number(struct serial_pool *pool)
{
    struct block *first = pool->blocks.items;

    first->next += pool->step;
    if (!--first->count)
        memmove(first, first + 1, --pool->blocks.count * sizeof(*first));
}

/* Drops the numbers before the one that was drawn. */
static bool draw_shared(struct db *db, struct serial_pool *pool, uint32_t skip, const char *lot,
                        struct serial *line, struct fg_error *error)
{
    uint64_t most;

    for (; pool->blocks.count; use_number(pool)) {
        if (!render(pool, pool->blocks.items[0].next, lot, line, &most, error))
            return fg_fail_in(error, "the pool %s", pool->name);
        if (!db_has_serial(db, line->hex) && skip-- == 0)
            return db_check(db, error);
    }
    if (pool->has_end && pool->next > pool->end)
        return fail_exhausted(pool, error);
    return fg_fail(error, FG_POOL_EXHAUSTED,
                   "this station's block of the shared pool %s is used up, and %s", pool->name,
                   pool->is_held
                       ? "the fleet's count went back: move it on with `flashgang pool resume`"
                       : "the fleet cannot be reached for another");
}

static bool draw(struct db *db, struct serial_pool *pool, uint32_t skip, const char *lot,
                 struct serial *line, struct fg_error *error)
{
    FG_AUTO_FREE char *text = pool->is_list ? db_pool_value(db, pool->name, skip) : NULL;
    uint64_t number;

    if (pool->is_list)
        return db_check(db, error) && (text || fail_exhausted(pool, error)) &&
               serial_of_text(text, pool->encoding, pool->width, line, error);
    if (pool->shared)
        return draw_shared(db, pool, skip, lot, line, error);
    if (!draw_counted(db, pool, skip, lot, line, &number, error))
        return false;
    pool->next = number;
    return true;
}

bool pool_draw(struct db *db, const char *name, uint32_t skip, const char *lot, bool is_taken,
               struct serial *line, struct fg_error *error)
{
    AUTO(serial_pool, pool);

    if (!db_found(db, db_get_pool(db, name, &pool), "pool", name, error))
        return false;
    if (pool.is_shadowing)
        return fg_fail(error, FG_POOL_HELD,
                       "the fleet has a shared pool %s too, whose serials this station's own could "
                       "repeat: delete this one",
                       name);
    if (pool.is_held && !pool.shared)
        return fg_fail(error, FG_POOL_HELD,
                       "the pool %s came from a backup, and could repeat serials: move it on with "
                       "`flashgang pool resume`",
                       name);
    if (!draw(db, &pool, skip, lot, line, error))
        return false;
    line->pool = xstrdup(name);
    if (pool.shared)
        use_number(&pool);
    else
        pool.next += pool.step;
    pool.taken++;
    if (is_taken)
        db_put_pool(db, &pool);
    return true;
}

uint64_t pool_left_to_take(const struct serial_pool *pool)
{
    const uint64_t end = pool->has_end ? pool->end : UINT64_MAX - pool->step;

    return pool->next > end ? 0 : (end - pool->next) / pool->step + 1;
}

uint32_t pool_in_blocks(const struct serial_pool *pool)
{
    uint32_t count = 0;

    LIST_EACH(block, &pool->blocks)
        count += block->count;
    return count;
}

void pool_describe(struct db *db, struct serial_pool *pool)
{
    struct fg_error ignored;
    AUTO(serial, line);
    bool has_next = draw(db, pool, 0, "{lot}", &line, &ignored);

    if (has_next)
        pool->next_serial = xstrdup(line.serial);
    pool->has_remaining = pool->is_list || pool->has_end;
    if (pool->is_list)
        pool->remaining = db_count_pool_values(db, pool->name);
    else if (pool->has_end && pool->shared)
        pool->remaining = pool_left_to_take(pool) + pool_in_blocks(pool);
    else if (pool->has_end && (has_next || ignored.reason != FG_POOL_EXHAUSTED))
        pool->remaining = pool_left_to_take(pool);
}

static bool check_encoding(const struct serial_pool *pool, struct fg_error *error)
{
    bool is_binary =
        pool->encoding == ENCODING_BIG_ENDIAN || pool->encoding == ENCODING_LITTLE_ENDIAN;

    return name_check(pool->name, "a pool", error) &&
           (!pool->width || (is_binary && pool->width <= 8) ||
            fg_fail(error, FG_INVALID_ARGUMENT,
                    "width is from 1 to 8, and belongs to BIG_ENDIAN and LITTLE_ENDIAN"));
}

static bool settle_counter(struct serial_pool *pool, struct fg_error *error)
{
    uint64_t limit = encoding_limit(pool->encoding, pool->width);
    AUTO(serial, line);
    uint64_t most;

    if (pool->encoding == ENCODING_MAC && (pool->format || !pool->has_next || !pool->has_end))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "a MAC range needs next and end, and takes no format");
    if (pool->has_step && (!pool->step || pool->step > UINT32_MAX))
        return fg_fail(error, FG_INVALID_ARGUMENT, "step must be from 1 to %" PRIu32, UINT32_MAX);
    pool->next = pool->has_next ? pool->next : 1;
    pool->step = pool->has_step ? pool->step : 1;
    pool->has_next = pool->has_step = true;
    if (!label_check(pool->format, "format", error) ||
        !render(pool, pool->next, ANY_LOT, &line, &most, error))
        return false;

    /* The highest binary value is all FF, which is what a blank chip holds. */
    most = FG_MIN(FG_MIN(most, limit - 1), UINT64_MAX - pool->step);
    if (pool->has_end && pool->end > most)
        return fg_fail(error, FG_DOES_NOT_FIT,
                       "end does not fit the width: at most %" PRIu64 " does", most);
    if (!pool->has_end && most < UINT64_MAX - pool->step) {
        pool->has_end = true;
        pool->end = most;
    }
    return pool->next <= (pool->has_end ? pool->end : most) ||
           fg_fail(error, FG_INVALID_ARGUMENT, "next is past the end, which is %" PRIu64,
                   pool->has_end ? pool->end : most);
}

static bool add_value(struct db *db, const struct serial_pool *pool, const char *text,
                      struct fg_error *error)
{
    AUTO(serial, line);

    if (!serial_of_text(text, pool->encoding, pool->width, &line, error))
        return false;
    if (db_has_serial(db, line.hex))
        return fg_fail(error, FG_ALREADY_EXISTS, "%s has gone to a chip already", text);
    return db_add_pool_value(db, pool->name, line.serial, line.hex) ||
           (db_check(db, error) &&
            fg_fail(error, FG_ALREADY_EXISTS, "%s is in the pool already", text));
}

bool pools_settle(struct serial_pool *pool, struct fg_error *error)
{
    pool->is_list = pool->values.count;
    pool->create_time = wall_ms();
    if (pool->is_list &&
        (pool->format || pool->has_next || pool->has_step || pool->has_end || pool->shared))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "a list takes no format, next, step or end, and cannot be shared");
    if (pool->block_size > (pool->shared ? MAX_BLOCK_SIZE : 0))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "blockSize is at most %d, and belongs to a shared pool", MAX_BLOCK_SIZE);
    if (pool->shared && !pool->block_size)
        pool->block_size = DEFAULT_BLOCK_SIZE;
    return check_encoding(pool, error) && (pool->is_list || settle_counter(pool, error));
}

bool pools_create(struct store *store, struct serial_pool *pool, struct fg_error *error)
{
    AUTO_TEXTS values = {0};
    AUTO(serial_pool, existing);

    if (!pools_settle(pool, error))
        return false;
    values = TAKE(pool->values);

    WRITING(db, store);
    if (db_get_pool(db, pool->name, &existing))
        return fg_fail(error, FG_ALREADY_EXISTS, "there is a pool \"%s\" already", pool->name);
    LIST_EACH(value, &values)
        if (!add_value(db, pool, *value, error))
            return fg_fail_in(error, "values[%td]", value - values.items);
    db_put_pool(db, pool);
    if (!db_commit(db, error))
        return false;
    pool_describe(db, pool);
    return true;
}

static bool open_list(struct db *db, const struct import_serials_request *request,
                      struct serial_pool *pool, struct fg_error *error)
{
    if (!db_get_pool(db, request->name, pool)) {
        *pool = (struct serial_pool){xstrdup(request->name), .encoding = request->encoding,
                                     request->width, .is_list = true, .create_time = wall_ms()};
        db_put_pool(db, pool);
        return check_encoding(pool, error);
    }
    if (!pool->is_list)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the pool %s counts, and takes no list",
                       pool->name);
    return ((!request->encoding || request->encoding == FG_MAX(pool->encoding, ENCODING_TEXT)) &&
            (!request->width || request->width == pool->width)) ||
           fg_fail(error, FG_INVALID_ARGUMENT, "the pool %s has another encoding or width",
                   pool->name);
}

bool pools_import(struct store *store, const struct import_serials_request *request,
                  const uint8_t *bytes, size_t length, struct import_serials_response *response,
                  struct fg_error *error)
{
    __attribute__((cleanup(serial_list_free))) struct serial_list list = {0};

    if (!name_check(request->name, "a pool", error) ||
        !serial_list_read(bytes, length, request, &list, error))
        return false;

    WRITING(db, store);
    response->serial_pool = NEW(serial_pool);
    if (!open_list(db, request, response->serial_pool, error))
        return false;
    LIST_EACH(cell, &list.cells)
        if (!add_value(db, response->serial_pool, cell->text, error))
            return fg_fail_in(error, "line %" PRIu32, cell->line);
    if (!db_commit(db, error))
        return false;
    pool_describe(db, response->serial_pool);
    response->added = (uint32_t)list.cells.count;
    response->first = xstrdup(list.cells.items[0].text);
    response->last = xstrdup(list.cells.items[list.cells.count - 1].text);
    response->skipped = TAKE(list.skipped);
    return true;
}

bool pool_move_on(struct serial_pool *pool, const struct resume_serial_pool_request *request,
                  struct fg_error *error)
{
    if (!pool->is_held)
        return fg_fail(error, FG_IN_USE, "the pool %s is not held", pool->name);
    if (!request->has_skip || request->skip > UINT32_MAX)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "give skip, below 2^32: at least as many serials as the pool gave out after "
                       "the backup");
    if (__builtin_add_overflow(pool->next, request->skip * pool->step, &pool->next))
        pool->next = UINT64_MAX;
    pool->is_held = false;
    return true;
}

/* The draws after the backup jumped over what the ledger had, so a skip has to jump over it too. */
static void pass_ledger(struct db *db, struct serial_pool *pool, uint64_t skip)
{
    const uint32_t count = (uint32_t)FG_MIN(skip, MOST_LOOKED_UP);
    struct fg_error ignored;
    uint64_t number;
    AUTO(serial, line);

    draw_counted(db, pool, count, ANY_LOT, &line, &number, &ignored);
    if (number - pool->next > (uint64_t)count * pool->step)
        pool->next = number - (uint64_t)count * pool->step;
}

static bool skip_values(struct db *db, const char *name, uint64_t skip, struct fg_error *error)
{
    const uint64_t count = db_count_pool_values(db, name);

    db_drop_pool_values(db, name, (uint32_t)skip);
    return skip <= count ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "the list has only %" PRIu64
                   " serials to skip: first import those that were added after the backup",
                   count);
}

bool pools_resume(struct store *store, const struct resume_serial_pool_request *request,
                  struct serial_pool *pool, struct fg_error *error)
{
    WRITING(db, store);

    if (!db_found(db, db_get_pool(db, request->name, pool), "pool", request->name, error))
        return false;
    if (pool->is_held && !pool->is_list)
        pass_ledger(db, pool, request->skip);
    if (!pool_move_on(pool, request, error) ||
        (pool->is_list && !skip_values(db, pool->name, request->skip, error)))
        return false;
    db_put_pool(db, pool);
    if (!db_commit(db, error))
        return false;
    pool_describe(db, pool);
    return true;
}

bool pool_check_fresh(struct db *db, const struct serial_pool *pool, struct fg_error *error)
{
    uint64_t most;
    AUTO(serial, line);

    return render(pool, pool->next, ANY_LOT, &line, &most, error) &&
           (!db_has_serial(db, line.hex) ||
            fg_fail(error, FG_INVALID_ARGUMENT,
                    "this station has given out %s, which the others cannot know: give a next "
                    "beyond every serial that was used",
                    line.serial));
}

bool pool_check_unused(struct db *db, const char *name, struct fg_error *error)
{
    FG_AUTO_FREE char *user = db_pool_user(db, name);

    return !user || fg_fail(error, FG_IN_USE, "%s still needs the pool", user);
}

bool pools_delete(struct store *store, const char *name, struct fg_error *error)
{
    WRITING(db, store);
    AUTO(serial_pool, pool);

    /* The users of one that shadows the fleet's, or is a copy of it, go on with the fleet's. */
    if (!db_found(db, db_get_pool(db, name, &pool), "pool", name, error) ||
        (!pool.is_shadowing && !pool.shared && !pool_check_unused(db, name, error)))
        return false;
    db_delete_pool(db, name);
    return db_commit(db, error);
}
