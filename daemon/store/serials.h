/* Serial pools, and the ledger. The ledger only grows. */
#pragma once

#include "store/store.h"

void db_put_pool(struct db *db, const struct serial_pool *pool);
bool db_get_pool(struct db *db, const char *name, struct serial_pool *pool);
void db_list_pools(struct db *db, struct list_serial_pools_response *list);
void db_delete_pool(struct db *db, const char *name);
/* As db_user_of. */
char *db_pool_user(struct db *db, const char *name);

/* Adds the line, or replaces the one with the same bytes, and takes those from every list. */
void db_put_serial(struct db *db, const struct serial *serial);
bool db_has_serial(struct db *db, const char *hex);
bool db_get_serial(struct db *db, const char *hex, struct serial *serial);

/* The lines of a chip's latest record at a place, in the order of their fields. */
void db_serials_of_chip(struct db *db, const char *unique_id, const char *place,
                        struct list_serials_response *list);
/* The same for a chip that has no factory ID, by the record's bytes. */
void db_serials_of_record(struct db *db, const char *record, const char *place,
                          struct list_serials_response *list);
void db_list_serials(struct db *db, const struct list_serials_request *request, struct page *page,
                     struct list_serials_response *list);
