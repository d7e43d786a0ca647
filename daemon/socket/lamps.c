#include "socket/lamps.h"

#define SETUP_US 2000
#define SHORTEST_BUSY_US 50000

bool lamps_begin(struct lines *lines, struct fg_error *error)
{
    return lamps_show(lines, state_absent, error) && lines_set(lines, LINE_BUSY, true, error);
}

bool lamps_show(struct lines *lines, enum state verdict, struct fg_error *error)
{
    return lines_set(lines, LINE_PASS, verdict == STATE_PASSED, error) &&
           lines_set(lines, LINE_FAIL, verdict && verdict != STATE_PASSED, error);
}

bool lamps_end(struct lines *lines, struct fg_error *error)
{
    if (!lines_is_active(lines, LINE_BUSY))
        return true;
    fg_clock_sleep_us(fg_real_clock(), SETUP_US);
    if (!lines_poll(lines, error))
        return false;
    lines_arm(lines);
    return lines_set(lines, LINE_BUSY, false, error);
}

bool lamps_repeat(struct lines *lines, enum state verdict, struct fg_error *error)
{
    if (!lamps_begin(lines, error))
        return false;
    fg_clock_sleep_us(fg_real_clock(), SHORTEST_BUSY_US);
    return lamps_show(lines, verdict, error) && lamps_end(lines, error);
}
