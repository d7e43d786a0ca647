#include "unit/doubts.h"

#include "store/doubts.h"
#include "store/shared_ids.h"
#include "unit/results.h"

bool doubts_commit(struct doubt_record *record, struct db *db, const struct fg_doubts *doubts,
                   struct fg_error *error)
{
    FG_AUTO_FREE char *chip = db_chip_key(db, record->unit);
    AUTO(doubts, stored);

    stored.registers = doubts->registers;
    stored.unseen = doubts->unseen;
    if (doubts->lifted.length) {
        stored.lifted = NEW(range);
        *stored.lifted = (struct range){doubts->lifted.start, true, doubts->lifted.length};
    }
    FG_DOUBTS_EACH(run, doubts, FG_DOUBT_REACH)
        *LIST_ADD(&stored.blocks) = (struct range){run.start, true, run.length};
    db_put_doubts(db, chip, &stored);
    if (!db_commit(db, error))
        return false;
    record->on_disk = *doubts;
    return true;
}

static bool commit(void *context, const struct fg_doubts *doubts, struct fg_error *error)
{
    struct doubt_record *record = context;
    WRITING(db, record->store);

    return doubts_commit(record, db, doubts, error);
}

static bool load(struct doubt_record *record, struct fg_error *error)
{
    READING(db, record->store);
    FG_AUTO_FREE char *chip = db_chip_key(db, record->unit);
    AUTO(doubts, stored);

    db_get_doubts(db, chip, &stored);
    record->on_disk =
        (struct fg_doubts){.registers = (uint16_t)stored.registers, (uint16_t)stored.unseen};
    if (stored.lifted)
        record->on_disk.lifted = (struct fg_range){stored.lifted->start, stored.lifted->length};
    LIST_EACH(run, &stored.blocks)
        fg_doubts_set(&record->on_disk, (struct fg_range){run->start, run->length}, true);
    return db_check(db, error);
}

bool doubts_open(struct doubt_record *record, struct store *store, const struct unit *unit,
                 struct fg_chip *chip, struct fg_error *error)
{
    record->store = store;
    record->unit = unit;
    if (!load(record, error))
        return false;
    fg_chip_recall(chip, &record->on_disk);
    chip->journal = (struct fg_journal){NULL, commit, record};
    doubts_update(record, &chip->doubts);
    return true;
}

void doubts_update(struct doubt_record *record, const struct fg_doubts *doubts)
{
    struct fg_error ignored;

    if (memcmp(doubts, &record->on_disk, sizeof(*doubts)) == 0)
        return;
    WRITING_UNSYNCED(db, record->store);
    doubts_commit(record, db, doubts, &ignored);
}

void doubts_describe(const struct fg_doubts *doubts, struct unit *unit)
{
    struct fg_ranges blocks = {0};

    /* With no room left, the last range takes in the rest. */
    FG_DOUBTS_EACH(run, doubts, unit->size)
        if (!fg_ranges_add(&blocks, run))
            blocks.items[FG_MAX_RANGES - 1].length =
                fg_range_end(run) - blocks.items[FG_MAX_RANGES - 1].start;
    DESCRIBE_RANGES(&unit->in_doubt, &blocks);
    if (blocks.count)
        *LIST_ADD(&unit->warnings) =
            xprintf("%s is in doubt until a write or an erase has erased it again%s",
                    fg_ranges_format(&blocks).text,
                    unit->unique_id ? ""
                                    : ". The chip has no factory ID, so only this socket knows: "
                                      "elsewhere, or after another chip, use forceErase");
    if (doubts->lifted.length)
        *LIST_ADD(&unit->warnings) = xprintf(
            "a write%s was cut off while it had lifted the protection of %s: protect that again",
            unit->unique_id ? "" : " to this chip, or to an earlier one in this socket,",
            fg_ranges_format(&(struct fg_ranges){1, {doubts->lifted}}).text);
    if (doubts->registers)
        *LIST_ADD(&unit->warnings) =
            xprintf("a program of %s was cut short or flagged",
                    doubts->registers & ~FG_DOUBT_STATUS ? "the OTP" : "the status registers");
}
