#include "socket/board.h"

#include "common/threads.h"
#include "socket/simulated_board.h"
#include "store/lots.h"

struct board {
    const struct socket_config *config;
    struct wiring *wiring;
    struct store *store;
    struct console *console;

    /* Held from board_begin to board_end, or through an action. It guards the next six. */
    pthread_mutex_t use;
    struct fg_gpio *gpios[LINE_COUNT];
    bool is_connected;
    enum board_state rest;
    bool is_simulated_up;
    bool is_held_anew; /* no hold is left from before board_begin */
    struct fg_ranges half_done;

    pthread_mutex_t mutex; /* for others to read the last two. A change needs both mutexes */
    char *unfinished;
    bool is_taken;
};

struct board *board_open(struct wiring *wiring, struct store *store)
{
    const struct socket_config *config = wiring->config;
    struct board *board = config->board.is_in_circuit ? NEW(board) : NULL;

    if (board)
        *board = (struct board){config,
                                wiring,
                                store,
                                config->board.console.text || config->simulate
                                    ? console_open(&config->board.console)
                                    : NULL,
                                PTHREAD_MUTEX_INITIALIZER,
                                .mutex = PTHREAD_MUTEX_INITIALIZER};
    return board;
}

static void release_lines(struct board *board)
{
    for (enum line line = LINE_RESET; line < LINE_COUNT; line++)
        fg_gpio_close(FG_STEAL(board->gpios[line]));
    board->is_connected = false;
}

void board_close(struct board *board)
{
    if (!board)
        return;
    release_lines(board);
    console_close(board->console);
    free(board->unfinished);
    free(board);
}

static bool has(const struct board *board, enum line line)
{
    return board->config->has_line[line];
}

static bool is_active(const struct board *board, enum line line)
{
    return lines_is_active(&board->wiring->lines, line);
}

static enum board_state state_of(const struct board *board)
{
    if (has(board, LINE_BOARD_POWER) && !is_active(board, LINE_BOARD_POWER))
        return BOARD_OFF;
    return is_active(board, LINE_RESET) ? BOARD_IN_RESET : BOARD_RUNNING;
}

/* The state in which it is written. */
static enum board_state stopped(const struct board *board)
{
    return has(board, LINE_BOARD_POWER) && !board->config->board.stays_on ? BOARD_OFF
                                                                          : BOARD_IN_RESET;
}

static enum board_state at_rest(const struct board *board)
{
    return board->unfinished && board->rest == BOARD_RUNNING ? stopped(board) : board->rest;
}

/* With no other line, only a multiplexer that stays ours keeps half an image from booting. */
static bool keeps_bus(const struct board *board)
{
    return board->unfinished && !board_can_stop(board->config);
}

static bool load(struct board *board, struct fg_error *error)
{
    READING(db, board->store);
    struct fg_error ignored;
    AUTO(seat, seat);

    db_get_seat(db, board->config->name, &seat);
    board->rest = board_check_state(board->config, seat.board, &ignored) && seat.board
                      ? seat.board
                      : BOARD_RUNNING;
    board->half_done.count = 0;
    LIST_EACH(range, &seat.half_done)
        fg_ranges_take_in(&board->half_done, (struct fg_range){range->start, range->length});
    LOCKED(&board->mutex);
    text_replace(&board->unfinished, FG_STEAL(seat.unfinished));
    return db_check(db, error);
}

static bool claim(struct board *board, enum line line, bool is_on, struct fg_error *error)
{
    const struct fg_gpio_spec *spec = &board->config->lines[line];

    if (fg_gpio_is_given(spec)) {
        board->gpios[line] =
            line == LINE_DONE ? fg_gpio_open_input(spec, error) : fg_gpio_open(spec, is_on, error);
        if (!board->gpios[line])
            return false;
    }
    lines_sense(&board->wiring->lines, line, is_on);
    return true;
}

/* Lines that have been claimed stay so, since one of them may be holding the board. */
bool board_connect(struct board *board, struct fg_error *error)
{
    LOCKED(&board->use);

    if (board->is_connected)
        return true;
    if (!load(board, error))
        return false;
    for (enum line line = LINE_RESET; line < LINE_COUNT; line++)
        if (!board->gpios[line] &&
            !claim(board, line,
                   (line == LINE_RESET && at_rest(board) != BOARD_RUNNING) ||
                       (line == LINE_ENABLE && keeps_bus(board)) ||
                       (line == LINE_BOARD_POWER && at_rest(board) != BOARD_OFF),
                   error))
            return false;
    return board->is_connected = true;
}

static bool set(struct board *board, enum line line, bool is_on, uint32_t then_ms,
                struct fg_error *error)
{
    if (!has(board, line) || is_active(board, line) == is_on)
        return true;
    if (board->gpios[line] && !fg_gpio_set(board->gpios[line], is_on, error)) {
        release_lines(board);
        return false;
    }
    lines_sense(&board->wiring->lines, line, is_on);
    fg_clock_sleep_us(fg_real_clock(), (uint64_t)then_ms * 1000);
    return true;
}

/* The reset comes before the power changes, and goes after it. */
static bool enter(struct board *board, enum board_state state, struct fg_error *error)
{
    const struct board_config *delays = &board->config->board;
    const bool starts = state == BOARD_RUNNING && state_of(board) != BOARD_RUNNING;

    if (!board->is_connected)
        return fg_fail(error, FG_SOCKET_OFFLINE, "the board's lines are not claimed");
    if ((state != BOARD_RUNNING && !set(board, LINE_RESET, true, delays->reset_delay_ms, error)) ||
        !set(board, LINE_BOARD_POWER, state != BOARD_OFF,
             state != BOARD_RUNNING || has(board, LINE_RESET) ? delays->power_delay_ms : 0,
             error) ||
        !set(board, LINE_RESET, state != BOARD_RUNNING, 0, error))
        return false;
    if (board->config->simulate && (starts || state != BOARD_RUNNING))
        board->is_simulated_up = starts && simulated_board_boot(board->wiring, board->console);
    return true;
}

static bool save(struct board *board, enum board_state rest, const char *unfinished,
                 const struct fg_ranges *ranges, struct fg_error *error)
{
    const struct fg_ranges half_done = unfinished ? *ranges : (struct fg_ranges){0};
    AUTO(seat, seat);

    if (rest == board->rest && text_equal(unfinished, board->unfinished) &&
        fg_ranges_equal(&half_done, &board->half_done))
        return true;
    WRITING(db, board->store);
    db_get_seat(db, board->config->name, &seat);
    seat.board = rest;
    text_replace(&seat.unfinished, xstrdup(unfinished));
    seat.half_done.count = 0;
    FG_RANGES_EACH(range, &half_done)
        *LIST_ADD(&seat.half_done) = (struct range){range->start, true, range->length};
    db_put_seat(db, board->config->name, &seat);
    if (!db_commit(db, error))
        return false;
    board->rest = rest;
    LOCKED(&board->mutex);
    board->half_done = half_done;
    text_replace(&board->unfinished, FG_STEAL(seat.unfinished));
    return true;
}

bool board_check_state(const struct socket_config *config, enum board_state state,
                       struct fg_error *error)
{
    const enum line line = state == BOARD_OFF ? LINE_BOARD_POWER : LINE_RESET;

    return state <= BOARD_RUNNING || config->has_line[line] ||
           fg_fail(error, FG_UNSUPPORTED,
                   "socket %s has no %s_gpio, so its board cannot be left %s", config->name,
                   line_name(line), board_state_choices()[state]);
}

bool board_check_free(const struct board *board, struct fg_error *error)
{
    return !board->unfinished ||
           fg_fail(error, FG_IN_USE,
                   "the board in %s is held, since its last %s did not finish: write %s again, or "
                   "`flashgang board release` it",
                   board->config->name, board->unfinished,
                   board->half_done.count ? fg_ranges_format(&board->half_done).text : "it");
}

static bool settle(struct board *board, struct fg_error *error)
{
    return set(board, LINE_ENABLE, keeps_bus(board), board->config->board.enable_delay_ms, error) &&
           enter(board, at_rest(board), error);
}

static bool act(struct board *board, enum board_action action, struct fg_error *error)
{
    const enum board_state held = has(board, LINE_RESET) ? BOARD_IN_RESET : BOARD_OFF;
    const enum board_state state = action == ACTION_OFF    ? BOARD_OFF
                                   : action == ACTION_HOLD ? held
                                                           : BOARD_RUNNING;

    if ((action == ACTION_RESET || action == ACTION_HOLD) && !board_can_stop(board->config))
        return fg_fail(error, FG_UNSUPPORTED,
                       "socket %s has neither reset_gpio nor board_power_gpio",
                       board->config->name);
    return board_check_state(board->config, state, error) &&
           (state != BOARD_RUNNING || action == ACTION_RELEASE || board_check_free(board, error)) &&
           save(board, state, action == ACTION_RELEASE ? NULL : board->unfinished,
                &board->half_done, error) &&
           (action != ACTION_RESET || enter(board, held, error)) && settle(board, error);
}

bool board_control(struct board *board, enum board_action action, struct fg_error *error)
{
    bool ok;

    if (pthread_mutex_trylock(&board->use) != 0)
        return fg_fail(error, FG_IN_USE, "the board in %s is in use just now", board->config->name);
    ok = (board->is_connected ||
          fg_fail(error, FG_SOCKET_OFFLINE, "socket %s is offline", board->config->name)) &&
         act(board, action, error);
    pthread_mutex_unlock(&board->use);
    return ok;
}

struct board_info *board_describe(struct board *board)
{
    struct board_info *info = NEW(board_info);
    LOCKED(&board->mutex);

    info->state = state_of(board);
    info->taken = board->is_taken;
    if (board->unfinished && !board->is_taken)
        info->held =
            xprintf("its last %s did not finish, so it may have half an image%s%s",
                    board->unfinished, board->half_done.count ? " in " : "",
                    board->half_done.count ? fg_ranges_format(&board->half_done).text : "");
    info->console =
        xstrdup(text_or(board->config->board.console.text, board->console ? "simulated" : NULL));
    return info;
}

struct console *board_console(struct board *board)
{
    return board->console;
}

void board_begin(struct board *board)
{
    pthread_mutex_lock(&board->use);
    board->is_held_anew = !board->unfinished;
}

static void set_taken(struct board *board, bool is_taken)
{
    LOCKED(&board->mutex);

    board->is_taken = is_taken;
}

/* A chip that had signals before its supply would draw that from them. */
bool board_take(struct board *board, struct fg_error *error)
{
    set_taken(board, true);
    return enter(board, stopped(board), error) &&
           fg_bus_set_power(board->wiring->bus, true, FG_POWER_UP_US, error) &&
           set(board, LINE_ENABLE, true, board->config->board.enable_delay_ms, error);
}

bool board_disconnect(struct board *board, struct fg_error *error)
{
    set_taken(board, false);
    return set(board, LINE_ENABLE, keeps_bus(board), board->config->board.enable_delay_ms, error) &&
           fg_bus_set_power(board->wiring->bus, false, FG_POWER_DOWN_US, error);
}

bool board_prepare_start(struct board *board, struct fg_error *error)
{
    return !has(board, LINE_RESET) || board->unfinished || enter(board, BOARD_IN_RESET, error);
}

bool board_start(struct board *board, struct fg_error *error)
{
    return board_check_free(board, error) && enter(board, BOARD_RUNNING, error);
}

bool board_end(struct board *board, enum board_state state, struct fg_error *error)
{
    struct fg_error later;
    const bool is_saved = !state || save(board, state, board->unfinished, &board->half_done, error);
    const bool ok = board_disconnect(board, is_saved ? error : &later) &&
                    enter(board, at_rest(board), is_saved ? error : &later) && is_saved;

    pthread_mutex_unlock(&board->use);
    return ok;
}

static bool touches_firmware(const char *kind)
{
    return text_equal(kind, "write") || text_equal(kind, "erase") ||
           text_equal(kind, BOARD_SESSION);
}

bool board_hold_for(struct board *board, const char *kind, const struct fg_ranges *ranges,
                    struct fg_error *error)
{
    const bool keeps_kind =
        board->unfinished && (touches_firmware(board->unfinished) || !touches_firmware(kind));
    struct fg_ranges all = board->half_done;

    FG_RANGES_EACH(range, ranges)
        fg_ranges_take_in(&all, *range);
    return save(board, board->rest, keeps_kind ? board->unfinished : kind, &all, error);
}

bool board_is_held_for(const struct board *board, const char *kind)
{
    return text_equal(board->unfinished, kind);
}

struct fg_ranges board_half_done(const struct board *board)
{
    return board->half_done;
}

bool board_is_freed_by(const struct board *board, const char *kind)
{
    return text_equal(kind, "write") ||
           (!touches_firmware(kind) && text_equal(kind, board->unfinished));
}

bool board_finish(struct board *board, const char *kind, const struct fg_ranges *ranges,
                  struct fg_error *error)
{
    const struct fg_ranges left = fg_ranges_minus(&board->half_done, ranges);

    board->is_held_anew |= board_is_freed_by(board, kind);
    return save(board, board->rest, board->is_held_anew && !left.count ? NULL : board->unfinished,
                &left, error);
}

bool board_read_done(struct board *board, bool *is_done, struct fg_error *error)
{
    *is_done = board->is_simulated_up;
    return !board->gpios[LINE_DONE] || fg_gpio_get(board->gpios[LINE_DONE], is_done, error);
}
