#include "parts/doubts.h"

static uint32_t end_block(struct fg_range range)
{
    return range.length ? (FG_MIN(fg_range_end(range), FG_DOUBT_REACH) - 1) / FG_DOUBT_GRAIN + 1
                        : 0;
}

static bool has(const struct fg_doubts *doubts, uint32_t block)
{
    return doubts->blocks[block / 8] >> block % 8 & 1;
}

bool fg_doubts_equal(const struct fg_doubts *one, const struct fg_doubts *other)
{
    return memcmp(one->blocks, other->blocks, sizeof(one->blocks)) == 0 &&
           one->registers == other->registers && one->unseen == other->unseen &&
           memcmp(&one->lifted.range, &other->lifted.range, sizeof(one->lifted.range)) == 0;
}

void fg_doubts_set(struct fg_doubts *doubts, struct fg_range range, bool is_in_doubt)
{
    for (uint32_t block = range.start / FG_DOUBT_GRAIN; block < end_block(range); block++)
        if (has(doubts, block) != is_in_doubt)
            doubts->blocks[block / 8] ^= 1u << block % 8;
}

struct fg_range fg_doubts_find(const struct fg_doubts *doubts, struct fg_range range)
{
    const uint32_t limit = end_block(range);
    uint32_t first = range.start / FG_DOUBT_GRAIN;
    uint32_t end;

    while (first < limit && !has(doubts, first))
        first++;
    for (end = first; end < limit && has(doubts, end);)
        end++;
    return (struct fg_range){first * FG_DOUBT_GRAIN, (end - first) * FG_DOUBT_GRAIN};
}

bool fg_doubts_check(const struct fg_doubts *doubts, struct fg_range range, struct fg_error *error)
{
    const struct fg_range run = fg_doubts_find(doubts, range);

    return !run.length ||
           fg_fail(error, FG_IN_DOUBT,
                   FG_ADDR "-" FG_ADDR " is in doubt, however it reads: an erase or a program "
                           "there was cut short or flagged. Write or erase it again",
                   run.start, fg_range_end(run) - 1);
}
