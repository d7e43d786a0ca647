/* The core's structs as messages. */
#pragma once

#include "flash/otp.h"
#include "flash/protect.h"
#include "flash/write.h"
#include "model/model.h"

#define DESCRIBE_RANGES(list, set)                                                                 \
    FG_RANGES_EACH(each, set)                                                                      \
        *LIST_ADD(list) = (struct range)                                                           \
        {                                                                                          \
            each->start, true, each->length                                                        \
        }

/* Sets `write` and `message`. */
void describe_write(const struct fg_part *part, const struct fg_target *target,
                    const struct fg_write_report *report, struct step_result *result);
struct protection *describe_protection(const struct fg_protection *state, bool is_frozen);
struct status *describe_status(const struct fg_part *part, const struct fg_status *status);
void describe_otp(unsigned number, const struct fg_otp_register *otp, struct step_result *result);
/* All but its steps. */
void describe_part(const struct fg_part *from, struct part *part);
