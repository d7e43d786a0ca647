/* A unit's factory ID, which it loses once clones are seen to share it. */
#pragma once

#include "unit/run.h"

/* Right after the attach, before anything is looked up by the ID. It also reads `run->otp`. */
bool factory_id_meet(struct run *run, struct fg_error *error);
/* Between steps: another socket may have found the ID shared. */
void factory_id_review(struct run *run);
/* After the last step, whether or not the chip was met. */
void factory_id_leave(struct run *run);
