/* A board's console, as plain text. It is open only while someone listens. Any thread may use it.
 */
#pragma once

#include "config/config.h"

struct console *console_open(const struct console_config *config);
void console_close(struct console *console);

/* One listener's place in the text. */
struct listener {
    struct console *console;
    uint64_t cursor;
    struct fg_error trouble; /* why the console could not be read last time, or FG_OK */
};

void console_join(struct console *console, struct listener *listener);
/* Takes a zeroed listener too. */
void console_leave(struct listener *listener);
/* Adds what has come to `text`, after waiting a moment if nothing has. */
void console_read(struct listener *listener, struct buffer *text);

/* For a simulated board. */
void console_print(struct console *console, const char *text);
