#include "unit/board_turns.h"

#include "unit/step.h"

static bool check_boot(const struct socket_config *socket, const struct boot_step *step,
                       struct fg_error *error)
{
    const char *lack = NULL;

    if (!socket->board.is_in_circuit || !board_can_stop(socket))
        lack = "no board that it can start";
    else if ((step->expect || step->reject) && !socket->board.console.text && !socket->simulate)
        lack = "no console";
    else if (!step->expect && !socket->has_line[LINE_DONE])
        lack = "no done_gpio, so the step needs expect";
    return !lack || fg_fail(error, FG_UNSUPPORTED, "socket %s has %s", socket->name, lack);
}

bool turns_check_job(const struct socket_config *socket, const struct job *job,
                     struct fg_error *error)
{
    LIST_EACH(step, &job->steps) {
        if (step->boot && !check_boot(socket, step->boot, error))
            return step_fail_in(job, step, error);
        if (step->power_down && socket->board.is_in_circuit) {
            fg_error_set(error, FG_UNSUPPORTED,
                         "the board in %s could not boot from a chip that sleeps", socket->name);
            return step_fail_in(job, step, error);
        }
    }
    return board_check_state(socket, job->leave, error);
}

static bool take(struct run *run, struct fg_error *error)
{
    const bool ok = board_take(run->socket->board, error);

    run->has_bus = ok;
    socket_announce(run->socket);
    return ok;
}

bool turns_begin(struct run *run, struct fg_error *error)
{
    struct board *board = run->socket->board;

    run->has_bus = !board;
    if (!turns_check_job(run->socket->config, run->job, error))
        return false;
    if (!board)
        return true;
    board_begin(board);
    run->has_board = true;
    return take(run, error);
}

bool turns_check_hold(struct run *run, struct fg_error *error)
{
    struct board *board = run->socket->board;
    struct fg_ranges left = run->has_board ? board_half_done(board) : (struct fg_ranges){0};
    bool is_freed = !run->has_board;

    LIST_EACH(step, &run->job->steps) {
        if (step->write || step->erase) {
            const struct fg_ranges ranges =
                fg_target_ranges(&run->targets[step - run->job->steps.items]->target);

            left = fg_ranges_minus(&left, &ranges);
        }
        is_freed = is_freed || board_is_freed_by(board, step_name(step).text);
        if (is_freed && !left.count)
            break;
        if ((step->boot || step->lockdown || step->freeze) &&
            !board_check_free(run->socket->board, error)) {
            error->reason = step->boot ? FG_BOOT_FAILED : FG_IN_DOUBT;
            run->step = step;
            return false;
        }
    }
    return true;
}

/* Firmware may write to its own flash, so only what is to be locked down must still be as written.
 */
bool turns_resume(struct run *run, struct fg_error *error)
{
    struct fg_ranges to_lock = {0};
    struct fg_ranges ranges;

    if (run->has_bus)
        return true;
    LIST_EACH(step, &run->job->steps)
        if (step >= run->step && step->lockdown &&
            ranges_resolve(RANGES_OF(step->lockdown), &run->chip.part, &ranges, error))
            to_lock = fg_ranges_union(&to_lock, &ranges);
    run->has_contact = false;
    return take(run, error) && fg_chip_attach_again(&run->chip, run->supplies->catalog, error) &&
           fg_written_narrow(&run->written, &to_lock, error);
}

static bool finish_changes(struct run *run, struct fg_error *error)
{
    AUTO_TEXTS kinds = TAKE(run->changes);

    LIST_EACH(kind, &kinds)
        if (!board_finish(run->socket->board, *kind, &run->changed, error))
            return false;
    return true;
}

bool turns_give_back(struct run *run, struct fg_error *error)
{
    if (!run_confirm_written(run, error) ||
        !secrets_read(&run->chip, LIST_ADD(&run->secrets), error) ||
        !run_confirm_chip(run, false, error) || !fg_chip_hand_back(&run->chip, error) ||
        !finish_changes(run, error))
        return false;
    run->has_bus = false;
    return board_disconnect(run->socket->board, error);
}

static bool is_sign_of_other_master(enum fg_reason reason)
{
    return reason == FG_UNSTEADY_READ || reason == FG_NO_CHIP || reason == FG_UNKNOWN_PART ||
           reason == FG_CHIP_CHANGED || reason == FG_CHIP_REMOVED || reason == FG_BUSY_TIMEOUT;
}

/* After a failure: has the job done all that it meant to do to the array, and found that right? */
static bool is_array_whole(const struct run *run, enum fg_reason reason)
{
    if (!run->step || reason == FG_VERIFY_MISMATCH || is_sign_of_other_master(reason))
        return false;
    LIST_EACH(step, &run->job->steps)
        if (step >= run->step && (step_changes_array(step) || step->verify || step->boot ||
                                  (step->serialize && step->serialize->has_address)))
            return false;
    return true;
}

bool turns_end(struct run *run, bool ok, struct fg_error *error)
{
    const enum board_state state = run->job->dry_run ? 0 : FG_MAX(run->job->leave, BOARD_RUNNING);
    struct fg_error later;

    if (!run->has_board)
        return (!run->chip.bus || fg_chip_detach(&run->chip, ok ? error : &later)) && ok;
    if (run->has_bus && run->chip.part.family)
        ok = fg_chip_hand_back(&run->chip, ok ? error : &later) && ok;
    if (ok || is_array_whole(run, error->reason))
        ok = finish_changes(run, ok ? error : &later) && ok;
    texts_free(&run->changes);
    if (!ok && is_sign_of_other_master(error->reason))
        fg_error_prefix(error, "another master may still drive the board's bus, so check that the "
                               "board is stopped and the buffer is on");
    return board_end(run->socket->board, state, ok ? error : &later) && ok;
}
