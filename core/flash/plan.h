/* The erase planner: a pure function from what is known of each page to the cheapest erases. */
#pragma once

#include "parts/doubts.h"
#include "parts/part.h"

enum fg_page_flag {
    FG_PAGE_TARGET = 1 << 0,     /* the target has bytes here */
    FG_PAGE_KNOWN = 1 << 1,      /* has been read in full */
    FG_PAGE_DATA = 1 << 2,       /* is not to end up blank, so an erase means a program */
    FG_PAGE_PROGRAM = 1 << 3,    /* must be programmed even if it is not erased */
    FG_PAGE_PATCH = 1 << 4,      /* ...between bytes that are programmed already */
    FG_PAGE_DIRTY = 1 << 5,      /* cannot become right without an erase */
    FG_PAGE_ERASED = 1 << 6,     /* by this write */
    FG_PAGE_UNVERIFIED = 1 << 7, /* waits for its read-back */
    FG_PAGE_GUESSED_BLANK = 1 << 8,
    FG_PAGE_SUMMED = 1 << 9, /* has bytes outside the target, whose checksum is kept */
};

struct fg_plan_input {
    const struct fg_part *part;
    const uint16_t *pages;         /* flags for each FG_PAGE bytes of the chip */
    const struct fg_ranges *fixed; /* no erase may touch these */
    uint64_t program_ns;           /* of one page */
    uint64_t read_ns;
    /* What a block in doubt holds cannot be kept, so it is erased only for the target's sake. */
    const struct fg_doubts *doubts;
    bool doubts_all;
};

/*
 * Fills one entry for each of the part's smallest blocks: 0, or 1 + the index of the erase type
 * that starts there. Returns the cost of erasing and programming. A neighbour that has not been
 * read is taken as blank: read those that the plan would erase, and plan again.
 */
uint64_t fg_plan(const struct fg_plan_input *input, uint8_t *erases);
