/* Why the call failed, kept so that --json can print it in the form of the station's refusals. */
#pragma once

#include <jansson.h>

/* Gives the next failure a code and a reason. Without, it counts as bad usage or as no daemon. */
void refusal_name(const char *code, const char *reason);
/* Later failures add to the message of the first. */
void refusal_note(const char *code, const char *reason, const char *message);
/* The caller owns it, and it is forgotten here. NULL if nothing has failed. */
json_t *refusal_take(void);
