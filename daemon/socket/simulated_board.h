/* The processor beside a simulated chip. It runs no code. */
#pragma once

#include "socket/console.h"
#include "socket/wiring.h"

/* Prints what it finds, and comes up unless the first page is blank or any cell is weak. */
bool simulated_board_boot(struct wiring *wiring, struct console *console);
