/*
 * What writes do to the ledger's serials in a chip's array. No image puts a serial on another chip
 * than its own, unless its step moves it there. The ledger learns of each change before the write.
 */
#pragma once

#include "chips/evidence.h"
#include "flash/target.h"

enum bringing {
    BRINGS_IMAGE,
    BRINGS_MOVED_SERIALS, /* an image whose serials become this chip's */
    BRINGS_OWN_RECORD,    /* that of a serialize step */
};

/* The range of another chip's serial that the target would put at this address, or none. */
struct fg_range array_serials_foreign_at(const struct evidence *seen,
                                         const struct fg_target *target, uint32_t address);

bool array_serials_foresee(struct evidence *seen, const struct fg_target *target,
                           enum bringing bringing, struct fg_error *error);
/* For a dry run, after its last check. */
bool array_serials_warn_of_replacing(struct evidence *seen, struct fg_error *error);

bool array_serials_before_write(struct evidence *seen, const struct fg_target *target,
                                enum bringing bringing, struct fg_error *error);
/* Also with an empty target, once the chip has been met: it may hold what was taken for replaced.
 */
void array_serials_after_write(struct evidence *seen, const struct fg_target *target, bool ok);

/* Adds the serials that the chip has in the bytes of a read, whoever was given them. */
bool array_serials_describe(const struct evidence *seen, struct read_result *read,
                            struct fg_error *error);
/* Adds the warning for what a unit that has ended, in whatever way, wrote over. */
void array_serials_explain(struct unit *unit);
