/* The state of one write, shared by its stages: survey, kept_bytes, program, pages, read_back. */
#pragma once

#include "flash/array.h"
#include "flash/plan.h"
#include "flash/write.h"

struct fg_kept_page {
    uint32_t address;
    uint8_t bytes[FG_PAGE];
};

struct fg_writer {
    struct fg_chip *chip;
    const struct fg_target *target;
    struct fg_write_report *report;
    struct fg_protection found;
    struct fg_ranges fixed; /* cannot be changed from this socket */

    uint16_t *pages; /* enum fg_page_flag */
    uint32_t *sums;  /* of each page that is FG_PAGE_SUMMED */
    uint8_t *erases; /* as fg_plan gives them */
    uint32_t block;  /* the smallest erase */
    bool has_guessed_wrong;

    struct fg_witness witness;
    struct fg_doubts at_worst; /* if the plan is cut short anywhere */
    struct fg_doubts settled;  /* as things stand, if the chip proves to have kept its power */

    /* Of the extent in hand. */
    bool has_begun;
    bool is_spoilt;        /* work on it was flagged, or has not been seen to end */
    bool has_met_old_data; /* which explains the flag */
    /* Its pages that have bytes outside the target, in order. */
    struct fg_kept_page *kept;
    size_t kept_room;
    size_t kept_count;

    uint32_t done_bytes;
    uint32_t total_bytes;
    uint64_t planned_ns;
    uint64_t spent_ns; /* of the planned time */
    uint64_t started_ns;
};

static inline uint16_t *fg_writer_flags(const struct fg_writer *writer, uint32_t address)
{
    return &writer->pages[address / FG_PAGE];
}

/* The erase that starts at this block, or NULL. */
static inline const struct fg_erase_type *fg_writer_erase(const struct fg_writer *writer,
                                                          uint32_t address)
{
    uint8_t entry = writer->erases[address / writer->block];

    return entry ? &writer->chip->part.erase[entry - 1] : NULL;
}

/* What is dealt with in one go from this block on: an erase, or the block alone. */
static inline struct fg_range fg_writer_extent(const struct fg_writer *writer, uint32_t address)
{
    const struct fg_erase_type *type = fg_writer_erase(writer, address);

    return (struct fg_range){address, type ? type->size : writer->block};
}

/* Sets the flags up, and fails if the target would change a byte that is fixed. */
bool fg_survey_fixed(struct fg_writer *writer, struct fg_error *error);
/* Then learns what the chip holds, from samples where `may_guess` allows. */
bool fg_survey(struct fg_writer *writer, bool may_guess, struct fg_error *error);
/* Gives a page its flags by what it was just read as. */
void fg_survey_classify(struct fg_writer *writer, uint32_t address, const uint8_t *actual);
/* Makes the plan, from a survey or from the read-back of an earlier plan. */
bool fg_survey_plan(struct fg_writer *writer, struct fg_error *error);

/* Reads all that the planned erases in a range must put back, and commits the chip's journal. */
bool fg_kept_journal(struct fg_writer *writer, struct fg_range range, struct fg_error *error);
/* After that, and before one erase: sets `kept` to its pages that are not blank. */
bool fg_kept_hold(struct fg_writer *writer, struct fg_range extent, struct fg_error *error);
/* What an erased or blank page is to hold. */
void fg_kept_render(const struct fg_writer *writer, uint32_t address, uint8_t *bytes);
/* Reads back the pages of `kept`, and lets them go. */
bool fg_kept_release(struct fg_writer *writer, struct fg_error *error);
/* After the last program: is all that was kept still as it was? */
bool fg_kept_check(struct fg_writer *writer, struct fg_error *error);

/* Erases and programs. A flagged extent is erased and programmed once more. */
bool fg_program_plan(struct fg_writer *writer, struct fg_error *error);

/* From here on the extent is in doubt, until its work has been seen to end well. */
void fg_program_begin(struct fg_writer *writer, struct fg_range extent);
void fg_program_report(struct fg_writer *writer);

/* Programs those pages of the extent that need it. */
bool fg_pages_program(struct fg_writer *writer, struct fg_range extent, struct fg_error *error);
/* Programs one page of `kept`. */
bool fg_pages_put_back(struct fg_writer *writer, uint32_t address, struct fg_error *error);

/* After the last program: reads and checks every page that waits for that. */
bool fg_read_back(struct fg_writer *writer, struct fg_error *error);
/* Old data can only add zeros to what was programmed over it. A missing zero is a fault. */
bool fg_read_back_shows_old_data(const struct fg_writer *writer, uint32_t address,
                                 const uint8_t *actual);
