#include "socket/simulated_board.h"

#include "common/threads.h"

#include <zlib.h>

bool simulated_board_boot(struct wiring *wiring, struct console *console)
{
    LOCKED(&wiring->sim_mutex);
    const struct fg_sim *sim = wiring->sim;
    FG_AUTO_FREE char *text = NULL;
    uint8_t page[FG_PAGE];
    const char *trouble;

    if (!sim || !fg_sim_is_present(sim))
        return false;
    fg_sim_peek(sim, 0, page, sizeof(page));
    trouble = fg_bytes_are(page, sizeof(page), 0xFF) ? "the flash is blank"
              : fg_sim_next_weak(sim, 0).length      ? "the flash is damaged"
                                                     : NULL;
    text = xprintf("Simulated board\r\nFlash: %s, first page CRC-32 %08lx\r\n%s%s",
                   fg_sim_part(sim), crc32(0, page, sizeof(page)),
                   trouble ? "panic: " : "login: ", text_or(trouble, ""));
    console_print(console, text);
    console_print(console, "\r\n");
    return !trouble;
}
