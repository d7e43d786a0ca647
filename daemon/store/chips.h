/*
 * Chips from one unit to the next. A chip's name is its factory ID, or else that of the ledger's
 * line for a record that it holds; where clones may share the ID, it has both kinds. So it may have
 * several names, or none.
 */
#pragma once

#include "store/store.h"

/* By a serial's bytes. The caller frees it. */
char *chip_name_of(const char *hex);
bool chip_name_is_serial(const char *name);
/* False if the name is a factory ID. */
bool db_get_serial_of_name(struct db *db, const char *name, struct serial *line);

/* Makes the unit the latest to give this chip a verdict. */
void db_note_chip(struct db *db, const char *name, uint64_t unit);
/* 0 if there is none. */
uint64_t db_latest_unit_of_chip(struct db *db, const char *name);
/* The names whose latest unit this is. */
struct texts db_chips_of_unit(struct db *db, uint64_t unit);

/* The unit's lot counts the chip. */
void db_add_counted(struct db *db, const char *name, uint64_t unit);
/* The latest units for which a lot counts the chip. */
void db_list_counted(struct db *db, const char *name, struct list_units_response *list);
/* Its lot no longer counts the unit, which is marked so. */
void db_revoke_counted(struct db *db, uint64_t unit);
