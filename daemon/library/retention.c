#include "library/retention.h"

#include "common/log.h"
#include "common/times.h"
#include "store/images.h"

#define DAY_MS INT64_C(86400000)
#define JUMP_MS 60000

/* A board without a clock starts in the past. Its jump to today must not age anything. */
static bool allow_for_jump(struct retention *retention)
{
    const int64_t gap_ms = wall_ms() - monotonic_ms();
    struct fg_error ignored;
    WRITING(db, retention->store);

    if (gap_ms - retention->clock_gap_ms > JUMP_MS)
        db_shift_image_uses(db, gap_ms - retention->clock_gap_ms);
    if (!db_commit(db, &ignored))
        return false;
    retention->clock_gap_ms = gap_ms;
    return true;
}

static struct texts find_old(struct retention *retention, bool is_read, int64_t before_ms)
{
    READING(db, retention->store);

    return db_images_unused_since(db, is_read, before_ms);
}

static void sweep(struct retention *retention, bool is_read, uint32_t days)
{
    AUTO_TEXTS ids = find_old(retention, is_read, days ? wall_ms() - days * DAY_MS : INT64_MIN);
    struct fg_error ignored;

    LIST_EACH(id, &ids)
        if (!*retention->is_stopping && library_delete(retention->library, *id, &ignored))
            log_line(LOG_INFO, "deleted image %.12s, unused for %" PRIu32 " days", *id, days);
}

void retention_sweep(struct retention *retention)
{
    if (!allow_for_jump(retention))
        return;
    sweep(retention, true, retention->reads_days);
    sweep(retention, false, retention->images_days);
}
