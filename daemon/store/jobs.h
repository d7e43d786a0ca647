/* Jobs and their units. The QUEUED units of a socket, in order, are its queue. */
#pragma once

#include "store/store.h"

/* Adds the job and the units that it lists, and numbers those. */
void db_add_job(struct db *db, struct job *job, bool is_permanent);

/* The ID of the job that has this request ID, or NULL. The caller frees it. */
char *db_job_of_request(struct db *db, const char *request_id);

bool db_get_job(struct db *db, const char *id, struct job *job);
bool db_get_job_without_units(struct db *db, const char *id, struct job *job);
/* 0 if there is no such job. */
enum state db_job_state(struct db *db, const char *id);
void db_list_jobs(struct db *db, const struct list_jobs_request *request, struct page *page,
                  struct list_jobs_response *list);

/* Saves a unit, and brings its job up to date. True if that changed the job's state. */
bool db_put_unit(struct db *db, const struct unit *unit);

bool db_get_unit(struct db *db, uint64_t number, struct unit *unit);
bool db_first_queued_unit(struct db *db, const char *socket, struct unit *unit);
/* Of one socket, or of all if that is NULL. */
uint32_t db_count_queued_units(struct db *db, const char *socket);
/* Of one socket: those that are QUEUED or RUNNING. */
uint32_t db_count_open_units(struct db *db, const char *socket);
/* Those that are QUEUED or RUNNING, oldest first. */
void db_list_open_units(struct db *db, struct list_units_response *list);
void db_list_units(struct db *db, const struct list_units_request *request, struct page *page,
                   struct list_units_response *list);

/* Oldest first, from the one after the number `after`. */
void db_units_of_lot(struct db *db, const char *lot, uint64_t after, uint32_t most,
                     struct list_units_response *list);
uint64_t db_last_unit_number(struct db *db);

/* Bars the socket's waiting units with a permanent step, of the numbers above `after` up to `last`.
 */
void db_bar_permanent_units(struct db *db, const char *socket, uint64_t after, uint64_t last,
                            const char *obstacle);
/* Does such a unit wait that is not barred? */
bool db_has_permanent_unit(struct db *db, const char *socket, uint64_t last);
/* A waiting unit that is barred. Returns its obstacle, which the caller frees, or NULL. */
char *db_barred_unit(struct db *db, const char *socket, struct unit *unit);

/*
 * A current recipe, an open lot or a waiting job whose steps have this text, as "job 4f2a", or
 * NULL. The caller frees it.
 */
char *db_user_of(struct db *db, const char *mention);
