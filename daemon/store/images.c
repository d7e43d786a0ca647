#include "store/images.h"

#include "common/times.h"
#include "store/sql.h"

void db_put_image(struct db *db, const struct image *image)
{
    SQL(db, "REPLACE INTO images (id, used_ms, is_read, record) VALUES (?, ?, ?, ?)",
        TEXT(image->id), NUMBER(image->create_time), NUMBER(image->is_read), RECORD(image, image));
}

bool db_get_image(struct db *db, const char *id, struct image *image)
{
    return SQL_RECORD(db, image, image, "SELECT record FROM images WHERE id = ?", TEXT(id));
}

bool db_touch_image(struct db *db, const char *id)
{
    return SQL(db, "UPDATE images SET used_ms = ? WHERE id = ? RETURNING 1", NUMBER(wall_ms()),
               TEXT(id));
}

struct texts db_images_starting(struct db *db, const char *digits)
{
    return SQL_TEXTS(
        db, "SELECT id FROM images WHERE id BETWEEN lower(?1) AND lower(?1) || 'g' LIMIT 2",
        TEXT(digits));
}

void db_list_images(struct db *db, struct page *page, struct list_images_response *list)
{
    PAGE_QUERY(rows, db, "SELECT seq, record FROM images", &(struct filter){0}, page);

    while (page_next(&rows, page))
        query_message(&rows, 1, image_type(), LIST_ADD(&list->images));
}

void db_delete_image(struct db *db, const char *id)
{
    SQL(db, "DELETE FROM images WHERE id = ?", TEXT(id));
}

struct texts db_images_unused_since(struct db *db, bool is_read, int64_t time_ms)
{
    return SQL_TEXTS(db, "SELECT id FROM images WHERE is_read = ? AND used_ms < ?", NUMBER(is_read),
                     NUMBER(time_ms));
}

void db_shift_image_uses(struct db *db, int64_t by_ms)
{
    SQL(db, "UPDATE images SET used_ms = min(used_ms + ?, ?)", NUMBER(by_ms), NUMBER(wall_ms()));
}
