/* A lot in brief, from all its units: what a report of one page needs. */
#pragma once

#include "store/store.h"

bool lot_summary_make(struct store *store, const char *name, struct lot_summary *summary,
                      struct fg_error *error);
