/* A progress bar for each socket, on standard error if that is a terminal. */
#pragma once

#include "cli.h"

struct bars {
    bool is_shown;
    size_t lines; /* on the screen now */
    int64_t drawn_ms;
};

struct bars bars_start(void);
/* Draws the job's units, unless it did so a moment ago. */
void bars_draw(struct bars *bars, const json_t *job);
void bars_clear(struct bars *bars);
