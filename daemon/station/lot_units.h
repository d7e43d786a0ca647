/* Each chip of a lot is a job of one unit, made in the transaction that checks the quantity. */
#pragma once

#include "station/chip_watch.h"
#include "station/queue.h"

/* Starts a unit for the chip that the watch has seen, unless the lot has no room for it just now.
 */
bool lot_units_take(struct queue *queue, const struct watch *watch, struct job *job,
                    struct unit *unit);
