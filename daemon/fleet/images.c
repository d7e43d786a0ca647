/* An image travels as its file, in numbered chunks under its hash. The last one is short. */
#include "common/names.h"
#include "fleet/internal.h"
#include "library/library.h"

#define CHUNK_BYTES (256 * FG_KIB)

static char *chunk_subject(const char *id, size_t offset)
{
    return xprintf("%s.%zu", id, offset / CHUNK_BYTES);
}

/* Without a link, the last heartbeat does not tell the time. */
static bool is_fresh(const struct fleet *fleet, const struct entry *chunk)
{
    return fleet->linked_since_ms && fleet->beat_time_ms - chunk->time_ms < CHUNK_STALE_MS;
}

/*
 * One that is there is compared, so that sending an image again mends it. A stale one is written
 * anew, which puts it out of reach of a pruning that has chosen it already.
 */
static bool send_chunk(struct fleet *fleet, const char *subject, const uint8_t *bytes,
                       size_t length, struct fg_error *error)
{
    AUTO_ENTRY(entry);

    return link_get(fleet->link, SHELF_IMAGES, subject, &entry, error) &&
           ((entry.version && is_fresh(fleet, &entry) && entry.data.length == length &&
             memcmp(entry.data.bytes, bytes, length) == 0) ||
            link_put(fleet->link, SHELF_IMAGES, subject, bytes, length, &(uint64_t){ANY_VERSION},
                     error));
}

static bool send_file(struct fleet *fleet, const char *id, struct fg_error *error)
{
    __attribute__((cleanup(fg_mapping_close))) struct fg_mapping mapping = {0};
    FG_AUTO_CLOSE int fd = -1;
    AUTO(file, file);

    if (!library_export(fleet->station->supplies.library,
                        &(struct download_image_request){(char *)id}, &file, &fd, error) ||
        !fg_mapping_open(fd, &mapping, error))
        return false;
    for (size_t at = 0; at <= mapping.length; at += CHUNK_BYTES) {
        FG_AUTO_FREE char *subject = chunk_subject(id, at);

        if (!send_chunk(fleet, subject, mapping.bytes + at,
                        FG_MIN(mapping.length - at, CHUNK_BYTES), error))
            return false;
    }
    return true;
}

bool images_publish(struct fleet *fleet, const char *id, struct packed_image *file,
                    struct fg_error *error)
{
    AUTO(image, image);

    if (!library_get(fleet->station->supplies.library, id, &image, error))
        return false;
    *file = (struct packed_image){xstrdup(id), xstrdup(image.name), image.format};
    return send_file(fleet, id, error);
}

static bool receive_file(struct fleet *fleet, const char *id, struct temp_file *file,
                         struct fg_error *error)
{
    __attribute__((cleanup(fg_mapping_close))) struct fg_mapping mapping = {0};
    char hash[FG_SHA256_TEXT];
    AUTO_ENTRY(entry);

    do {
        FG_AUTO_FREE char *subject = chunk_subject(id, (size_t)file->size);

        if (fleet->station->is_stopping)
            return fg_fail(error, FG_UNAVAILABLE, "the station is stopping");
        if (!link_get(fleet->link, SHELF_IMAGES, subject, &entry, error) ||
            !temp_file_write(file, entry.data.bytes, entry.data.length, error))
            return false;
    } while (entry.data.length == CHUNK_BYTES && file->size <= MAX_IMAGE_BYTES);
    if (!fg_mapping_open(file->fd, &mapping, error))
        return false;
    fg_sha256_text(mapping.bytes, mapping.length, hash);
    return strcmp(hash, id) == 0 ||
           fg_fail(
               error, FG_BAD_IMAGE,
               "the fleet's copy of image %.12s is damaged or missing: its SHA-256 is not its ID",
               id);
}

bool images_fetch(struct fleet *fleet, const struct packed_image *file, bool is_read,
                  struct fg_error *error)
{
    struct station *station = fleet->station;
    AUTO_TEMP_FILE(bytes);
    AUTO(image, image);

    if (library_get(station->supplies.library, file->id, &image, error))
        return true;
    image = (struct image){NULL, xstrdup(file->name), file->format, .is_read = is_read};
    return name_check(file->id, "an image", error) &&
           temp_file_open(station->store, &bytes, error) &&
           receive_file(fleet, file->id, &bytes, error) &&
           library_add(station->supplies.library, &bytes, &image, error);
}
