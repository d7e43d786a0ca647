/*
 * The values of list pools: only those that nobody has taken. Each is kept twice, by its place and
 * by its bytes, so that a long list is written and removed in two passes that each run in order.
 *
 * A list changes in many short transactions. Its values from its fence on are not part of it: they
 * are on their way in or out, and are left to sweep if the station stops.
 */
#pragma once

#include "store/store.h"

/* The text of the value that comes after `skip` others, or NULL. The caller frees it. */
char *db_list_value(struct db *db, const char *pool, uint32_t skip);
uint64_t db_count_list(struct db *db, const char *pool);
/* The place of the last of its first `count` values. */
int64_t db_list_last_place(struct db *db, const char *pool, uint64_t count);
/* From every list, on either side of its fence. */
void db_drop_from_lists(struct db *db, const char *hex);

/* Sets a fence behind the list's last value, and gives the place at which it stands. */
int64_t db_fence_end(struct db *db, const char *pool);
void db_fence_all(struct db *db, const char *pool);
void db_lift_fence(struct db *db, const char *pool);
struct texts db_fenced_lists(struct db *db);

/* These see both sides of a fence. */
void db_add_by_place(struct db *db, const char *pool, int64_t place, const char *serial,
                     const char *hex);
void db_add_by_bytes(struct db *db, const char *pool, int64_t place, const char *hex);
void db_drop_by_place(struct db *db, const char *pool, int64_t place, const char *hex);
void db_drop_by_bytes(struct db *db, const char *pool, const char *hex);
/* 0 if the list lacks these bytes. */
int64_t db_list_place(struct db *db, const char *pool, const char *hex);
uint64_t db_count_common(struct db *db, const char *pool, const char *other);
/* The bytes of the next value in the order of bytes, or NULL. The caller frees them. */
char *db_list_hex_after(struct db *db, const char *pool, const char *hex);
/* The same in the order of places. It moves `*place` on. */
char *db_list_hex_behind(struct db *db, const char *pool, int64_t *place);

/*
 * Removes a few of the values behind the fence, and at last the fence. `*after` is NULL at first,
 * and the caller's to free. False when nothing is left.
 */
bool db_sweep_list(struct db *db, const char *pool, char **after);
