/* All that a job has written or verified so far, with later bytes in place of earlier ones. */
#pragma once

#include "flash/write.h"

/* All zeros is an empty one. It borrows the bytes of every target that it is given. */
struct fg_written {
    struct fg_target all;
    struct fg_target unread; /* since the latest erase or program, which may have disturbed them */
};

/* After a write or a verify that passed. */
bool fg_written_add(struct fg_written *written, struct fg_chip *chip,
                    const struct fg_target *target, bool has_changed, struct fg_error *error);

/* Before a permanent step, and at the end of a job: reads back what is unread. */
bool fg_written_confirm(struct fg_written *written, struct fg_chip *chip, struct fg_error *error);
/* The same for all of it, by which a chip that has no factory ID is known again. */
bool fg_written_confirm_all(struct fg_written *written, struct fg_chip *chip,
                            struct fg_error *error);

/* After another master has had the chip: forgets all but these ranges, which become unread. */
bool fg_written_narrow(struct fg_written *written, const struct fg_ranges *ranges,
                       struct fg_error *error);

void fg_written_free(struct fg_written *written);
