/* The state of one write, shared by its stages: survey, kept_bytes, program, aliasing and write. */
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

    uint8_t *pages;  /* enum fg_page_flag */
    uint8_t *erases; /* as fg_plan gives them */
    uint32_t block;  /* the smallest erase */
    bool has_guessed_wrong;

    /* Of the erase in hand: its pages that have bytes outside the target, in order. */
    struct fg_kept_page *kept;
    size_t kept_count;

    uint32_t verify_at; /* no page below this waits for its read-back */
    uint32_t done_bytes;
    uint32_t total_bytes;
    uint64_t planned_ns;
    uint64_t spent_ns; /* of the planned time */
    uint64_t started_ns;
};

static inline uint8_t *fg_writer_flags(const struct fg_writer *writer, uint32_t address)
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

/* Starts the flags afresh, and fails if the target would change a byte that is fixed. */
bool fg_survey_fixed(struct fg_writer *writer, struct fg_error *error);

/* Learns what the chip holds, from samples where `may_guess` allows, and makes the plan. */
bool fg_survey_and_plan(struct fg_writer *writer, bool may_guess, struct fg_error *error);

/* Reads all that the plan's erases must put back, and gives it to the chip's journal. */
bool fg_kept_journal(struct fg_writer *writer, struct fg_error *error);
/* After that, and before one erase: sets `kept` to its pages that are not blank. */
bool fg_kept_hold(struct fg_writer *writer, struct fg_range extent, struct fg_error *error);

/* Erases, programs and reads back. A mismatch that a guess explains sets `has_guessed_wrong`. */
bool fg_program_plan(struct fg_writer *writer, struct fg_error *error);

/* Looks for damage that a later erase or program did to bytes that were read back before it. */
bool fg_crosscheck(struct fg_writer *writer, struct fg_error *error);

/* Short reads at scattered addresses, many to a message. */
#define FG_SAMPLE_LENGTH 16
#define FG_SAMPLE_BATCH 30

struct fg_samples {
    uint32_t addresses[FG_SAMPLE_BATCH];
    uint8_t bytes[FG_SAMPLE_BATCH][FG_SAMPLE_LENGTH];
    size_t count;
};

bool fg_samples_read(struct fg_chip *chip, struct fg_samples *samples, struct fg_error *error);

/* A place in a block where a sample says most: where the target has data, if anywhere. */
uint32_t fg_sample_address(const struct fg_writer *writer, uint32_t block);
