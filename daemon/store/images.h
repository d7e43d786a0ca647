/* The records of images. Their files are images/ID. */
#pragma once

#include "store/store.h"

void db_put_image(struct db *db, const struct image *image);
bool db_get_image(struct db *db, const char *id, struct image *image);
/* Notes that a job or recipe has just used it. False if there is no such image. */
bool db_touch_image(struct db *db, const char *id);
/* The first two IDs that start with these hex digits. */
struct texts db_images_starting(struct db *db, const char *digits);
void db_list_images(struct db *db, struct page *page, struct list_images_response *list);
void db_delete_image(struct db *db, const char *id);
/* The IDs of the reads, or of the uploads, whose last use was before this time. */
struct texts db_images_unused_since(struct db *db, bool is_read, int64_t time_ms);
void db_shift_image_uses(struct db *db, int64_t by_ms);
