/* The audit log: who asked for what. */
#pragma once

#include "store/store.h"

/* Borrows the entry, and gives it its time and outcome. If the store fails, it goes to the log. */
void audit_add(struct store *store, struct audit_entry *entry, enum fg_reason outcome);
