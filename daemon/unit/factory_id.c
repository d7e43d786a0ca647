#include "unit/factory_id.h"

#include "socket/twins.h"
#include "store/chips.h"
#include "store/jobs.h"
#include "store/shared_ids.h"

static bool may_be_shared(const struct run *run)
{
    return run->unit->unique_id && run->chip.part.otp.is_id_cloned;
}

/* The driver keeps the ID, which still shows a swap for a chip that has another. */
static void drop(struct unit *unit, const char *why)
{
    *LIST_ADD(&unit->warnings) =
        xprintf("the factory ID %s counts as none, since clones share it%s", unit->unique_id, why);
    text_replace(&unit->unique_id, NULL);
}

void factory_id_review(struct run *run)
{
    if (!may_be_shared(run))
        return;
    READING(db, run->supplies->store);
    if (db_is_id_shared(db, run->unit->unique_id))
        drop(run->unit, "");
}

static bool share(struct run *run, const char *why, struct fg_error *error)
{
    WRITING(db, run->supplies->store);

    db_share_id(db, run->unit);
    if (!db_commit(db, error))
        return false;
    drop(run->unit, why);
    return true;
}

static bool seek_clones(struct run *run, struct fg_error *error)
{
    FG_AUTO_FREE char *why = NULL;
    const char *twin;

    if (run->otp.missing) {
        why = xprintf(": one has the serial %s in an OTP register that is blank on this one",
                      run->otp.missing);
        return share(run, why, error);
    }
    twin = twins_find(run->supplies->sockets, run->socket, &run->chip.part, run->unit->unique_id);
    if (!twin)
        return true;
    why = xprintf(": the chip in %s has it too", twin);
    /* It must not be this very chip that has moved there. */
    return fg_chip_confirm(&run->chip, error) && share(run, why, error);
}

static uint64_t latest_unit(const struct run *run)
{
    READING(db, run->supplies->store);

    return db_latest_unit_of_chip(db, run->unit->unique_id);
}

bool factory_id_meet(struct run *run, struct fg_error *error)
{
    struct unit *unit = run->unit;

    if (run->chip.unique_id_length)
        unit->unique_id = xhex(run->chip.unique_id, run->chip.unique_id_length);
    twins_show(run->socket, unit->unique_id);
    factory_id_review(run);
    if (!held_otp_read(&run->otp, run->supplies->store, unit, &run->chip, error))
        return false;
    if (!may_be_shared(run))
        return true;
    run->latest_of_id = latest_unit(run);
    return seek_clones(run, error);
}

/* Did the job's first change of the array find its place blank? */
static bool found_blank(const struct unit *unit)
{
    LIST_EACH(step, &unit->steps)
        if (step->write)
            return text_equal(step->step, "write") && step->write->pages_programmed &&
                   !step->write->erases.count;
    return false;
}

/* A chip that had just passed this work would not be blank, so this one is no repeat of it. */
static void count_blank_chip_anew(const struct run *run)
{
    WRITING_UNSYNCED(db, run->supplies->store);
    const struct unit *unit = run->unit;
    struct fg_error ignored;
    AUTO(unit, before);

    if (!db_get_unit(db, run->latest_of_id, &before) || before.state != STATE_PASSED ||
        !text_equal(before.recipe, unit->recipe) || before.recipe_revision != unit->recipe_revision)
        return;
    db_forget_counted(db, unit->unique_id);
    db_commit(db, &ignored);
}

void factory_id_leave(struct run *run)
{
    twins_end_unit(run->socket);
    factory_id_review(run);
    if (may_be_shared(run) && run->unit->lot && run->latest_of_id && found_blank(run->unit))
        count_blank_chip_anew(run);
}
