#include "flash/plan.h"

#define IMPOSSIBLE (UINT64_MAX >> 24)
/* Bytes that are kept live only in memory during their erase, so one erase may hold few. */
#define MAX_KEPT_PAGES (256 * FG_KIB / FG_PAGE)

struct choice {
    uint64_t best_ns;
    uint64_t refill_ns; /* of programming and extra reading, if the whole block is erased */
    uint32_t kept_pages;
    bool is_spared; /* no larger erase may take it along */
};

static struct choice weigh_pages(const struct fg_plan_input *input, uint32_t start, uint32_t size)
{
    struct choice choice = {0};
    uint16_t any = 0;

    for (uint32_t page = start / FG_PAGE; page < (start + size) / FG_PAGE; page++) {
        uint16_t flags = input->pages[page];

        any |= flags;
        if (flags & FG_PAGE_PROGRAM)
            choice.best_ns += input->program_ns;
        if (flags & FG_PAGE_DATA)
            choice.refill_ns += input->program_ns;
        /* A kept page is read twice before the erase and once after it, at the least. */
        if (!(flags & FG_PAGE_TARGET))
            choice.refill_ns += 3 * input->read_ns;
        choice.kept_pages += (flags & (FG_PAGE_DATA | FG_PAGE_TARGET)) == FG_PAGE_DATA;
    }
    choice.is_spared =
        !(any & FG_PAGE_TARGET) &&
        (input->doubts_all || fg_doubts_touch(input->doubts, (struct fg_range){start, size}));
    if (any & FG_PAGE_DIRTY)
        choice.best_ns = IMPOSSIBLE;
    return choice;
}

static struct choice choose(const struct fg_plan_input *input, uint8_t *erases, size_t level,
                            uint32_t start)
{
    const struct fg_erase_type *types = input->part->erase;
    const struct fg_range block = {start, types[level].size};
    struct choice choice = {0};
    uint64_t erase_ns;

    if (level == 0)
        choice = weigh_pages(input, start, block.length);
    for (uint32_t at = start; level && at < fg_range_end(block); at += types[level - 1].size) {
        struct choice inner = choose(input, erases, level - 1, at);

        choice.best_ns += inner.best_ns;
        choice.refill_ns += inner.refill_ns;
        choice.kept_pages += inner.kept_pages;
        choice.is_spared |= inner.is_spared;
    }

    /* A tie goes to the smaller blocks, which put fewer bytes at stake. */
    erase_ns = types[level].time.typical_us * UINT64_C(1000) + choice.refill_ns;
    if (erase_ns < choice.best_ns && !choice.is_spared && !fg_ranges_overlap(input->fixed, block) &&
        (level == 0 || choice.kept_pages <= MAX_KEPT_PAGES)) {
        memset(erases + start / types[0].size, 0, block.length / types[0].size);
        erases[start / types[0].size] = (uint8_t)(level + 1);
        choice.best_ns = erase_ns;
    }
    return choice;
}

uint64_t fg_plan(const struct fg_plan_input *input, uint8_t *erases)
{
    const struct fg_part *part = input->part;
    size_t top = fg_part_erase_types(part) - 1;
    uint64_t total_ns = 0;

    memset(erases, 0, part->size / part->erase[0].size);
    for (uint32_t at = 0; at < part->size; at += part->erase[top].size)
        total_ns += choose(input, erases, top, at).best_ns;
    return total_ns;
}
