#include "library/downloads.h"

#include "common/times.h"

#include <fcntl.h>
#include <sys/stat.h>

static char *key_of(const struct download_image_request *request)
{
    return xprintf("%s %d %d %d %" PRIu32, request->id, request->format, request->from,
                   request->bit_order, request->offset);
}

/* The one with this key, or else a free one, or else the one that has rested longest. */
static struct open_download *slot_for(struct downloads *downloads, const char *key)
{
    struct open_download *best = downloads->slots;

    for (size_t i = 0; i < FG_COUNT(downloads->slots); i++) {
        struct open_download *slot = &downloads->slots[i];

        if (text_equal(slot->key, key))
            return slot;
        if (slot->used_ms < best->used_ms)
            best = slot;
    }
    return best;
}

static void clear(struct open_download *slot)
{
    if (slot->key)
        fg_cleanup_close(&slot->fd);
    free(slot->key);
    *slot = (struct open_download){0};
}

int downloads_find(struct downloads *downloads, const struct download_image_request *request)
{
    FG_AUTO_FREE char *key = key_of(request);
    LOCKED(&downloads->mutex);
    const struct open_download *slot = slot_for(downloads, key);

    return request->start && text_equal(slot->key, key) ? fcntl(slot->fd, F_DUPFD_CLOEXEC, 0) : -1;
}

void downloads_note(struct downloads *downloads, const struct download_image_request *request,
                    int fd)
{
    FG_AUTO_FREE char *key = key_of(request);
    struct stat file;
    const bool has_more = request->length && fstat(fd, &file) == 0 &&
                          (int64_t)request->start + request->length < file.st_size;
    LOCKED(&downloads->mutex);
    struct open_download *slot = slot_for(downloads, key);

    if (has_more || text_equal(slot->key, key))
        clear(slot);
    if (has_more)
        *slot =
            (struct open_download){FG_STEAL(key), fcntl(fd, F_DUPFD_CLOEXEC, 0), monotonic_ms()};
}

void downloads_expire(struct downloads *downloads, int64_t before_ms)
{
    LOCKED(&downloads->mutex);

    for (size_t i = 0; i < FG_COUNT(downloads->slots); i++)
        if (downloads->slots[i].used_ms < before_ms)
            clear(&downloads->slots[i]);
}
