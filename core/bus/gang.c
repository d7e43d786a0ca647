#include "bus/gang.h"

#define MAX_GROUPS 8
#define MAX_GROUP 32
/* For the plan only: what a message costs beside its bytes, and a long one's wake-up. */
#define MESSAGE_NS (12 * FG_NS_PER_US)
#define WAKE_NS (25 * FG_NS_PER_US)
#define MESSAGES_PER_CHIP 2
/* Between two blocks a driver has work of its own, such as the last poll of an erase. */
#define AWAY_NS (3 * FG_NS_PER_MS)
/* A chip that is further behind would hold up the others for too long. */
#define CATCH_UP_BYTES (128 * FG_KIB)
#define HASH_STRIDE 17

#define EACH_SEAT(seat, gang)                                                                      \
    for (struct fg_seat *seat = (gang)->seats; (seat); (seat) = (seat)->next)

static const struct fg_op *page_of(const struct fg_seat *seat)
{
    return &seat->task->ops[seat->task->count - 1];
}

static void doubt_select(struct fg_gang *gang, struct fg_seat *seat, bool may_be_selected)
{
    may_be_selected = may_be_selected && seat->bus->select;
    gang->may_be_selected += may_be_selected - seat->may_be_selected;
    seat->may_be_selected = may_be_selected;
}

void fg_gang_vacate(struct fg_gang *gang, struct fg_seat *seat)
{
    doubt_select(gang, seat, false);
    seat->had = 0;
}

/* A chip that has stayed selected would hear another's commands, and answer them. */
static bool clear_selects(struct fg_gang *gang, struct fg_error *error)
{
    for (struct fg_seat *seat = gang->seats; gang->may_be_selected; seat = seat->next) {
        if (!seat->may_be_selected)
            continue;
        if (!seat->bus->select(seat->bus, false, error))
            return fg_fail_in(error, "a chip on this bus may still be selected");
        doubt_select(gang, seat, false);
    }
    return true;
}

bool fg_gang_transfer(struct fg_gang *gang, struct fg_seat *seat, const struct fg_op *ops,
                      size_t count, uint32_t clock_hz, struct fg_error *error)
{
    if (!clear_selects(gang, error))
        return false;
    if (seat->bus->transfer(seat->bus, ops, count, clock_hz, error))
        return true;
    doubt_select(gang, seat, true);
    return false;
}

static void end(struct fg_gang *gang, struct fg_seat *seat, bool has_failed)
{
    seat->has_failed = has_failed;
    seat->is_waiting = false;
    seat->task = NULL;
    gang->on_end(seat);
}

bool fg_gang_begin(struct fg_seat *seat, struct fg_task *task)
{
    task->are_ops_dear = true;
    task->step(task);
    seat->has_failed = false;
    return task->want != FG_WANTS_NOTHING;
}

void fg_gang_add(struct fg_gang *gang, struct fg_seat *seat, struct fg_task *task)
{
    if (!seat->is_listed) {
        seat->next = gang->seats;
        gang->seats = seat;
        seat->is_listed = true;
    }
    seat->task = task;
    seat->due_ns = fg_clock_now_ns(gang->clock);
    if (task->want == FG_WANTS_PAGE)
        seat->address = page_of(seat)->address;
}

/* A round takes as long as one group's turn and its busy time, or as all turns together. */
static unsigned best_group_size(const struct fg_gang *gang, const struct fg_seat *seat)
{
    const struct fg_op *page = page_of(seat);
    const unsigned chips = *gang->chips_in_work;
    const uint64_t wire_ns = (uint64_t)page->length * (8 / FG_MAX(page->lanes, 1)) * FG_NS_PER_S /
                             fg_op_clock_hz(page, seat->task->clock_hz);
    const uint64_t chip_ns = MESSAGES_PER_CHIP * MESSAGE_NS;
    const uint64_t send_ns = wire_ns + FG_PAGE_OPS * MESSAGE_NS + WAKE_NS;
    const uint64_t busy_ns = FG_MAX(seat->task->busy_ns, seat->task->page_ns / 4);
    uint64_t best_ns = UINT64_MAX;
    unsigned best = 1;

    for (unsigned groups = 1; seat->party && groups <= FG_MIN(chips, MAX_GROUPS); groups++) {
        const unsigned size = (chips + groups - 1) / groups;
        const uint64_t round_ns =
            FG_MAX(busy_ns + size * chip_ns + send_ns, chips * chip_ns + groups * send_ns);

        /* A plan that fills the bus to the brim loses more to waiting than it seems to gain. */
        if (round_ns + round_ns / 32 < best_ns && (size > 1 || chips == 2)) {
            best_ns = round_ns;
            best = size;
        }
    }
    return FG_MIN(best, MAX_GROUP);
}

/* Only for the order of work: what is sent together is compared whole. */
static uint32_t hash_of(const struct fg_op *page)
{
    uint32_t hash = page->address;

    for (uint32_t i = 0; i < page->length; i += HASH_STRIDE)
        hash = hash * 16777619 ^ page->tx[i];
    return hash | 1u << 31;
}

static void take_turn(struct fg_gang *gang, struct fg_seat *seat)
{
    struct fg_task *task = seat->task;

    if (task->want == FG_WANTS_TIME)
        task->step(task);
    if (task->want == FG_WANTS_TIME) {
        seat->due_ns = task->until_ns;
    } else if (task->want == FG_WANTS_NOTHING) {
        end(gang, seat, false);
    } else if (task->count > FG_PAGE_OPS &&
               !fg_gang_transfer(gang, seat, task->ops, task->count - FG_PAGE_OPS, task->clock_hz,
                                 task->error)) {
        end(gang, seat, true);
    } else {
        seat->is_waiting = true;
        seat->due_ns = fg_clock_now_ns(gang->clock);
        seat->address = page_of(seat)->address;
        seat->wanted = hash_of(page_of(seat));
        seat->group_size = best_group_size(gang, seat);
    }
}

static bool is_same_write(const struct fg_op *one, const struct fg_op *other)
{
    return !one->rx && !other->rx && one->opcode == other->opcode &&
           one->address_bytes == other->address_bytes && one->address == other->address &&
           one->dummy_bytes == other->dummy_bytes && one->lanes == other->lanes &&
           one->max_hz == other->max_hz && one->length == other->length &&
           (!one->length || memcmp(one->tx, other->tx, one->length) == 0);
}

static bool may_share(const struct fg_seat *one, const struct fg_seat *other)
{
    return one != other && one->party && one->party == other->party;
}

static bool seems_alike(const struct fg_seat *one, const struct fg_seat *other)
{
    return may_share(one, other) && other->is_waiting && one->wanted == other->wanted;
}

static bool wants_the_same(const struct fg_seat *one, const struct fg_seat *other)
{
    return seems_alike(one, other) && one->task->clock_hz == other->task->clock_hz &&
           is_same_write(page_of(one), page_of(other)) &&
           is_same_write(page_of(one) - 1, page_of(other) - 1);
}

struct group {
    struct fg_seat *seats[MAX_GROUP];
    bool has_failed[MAX_GROUP];
    unsigned count;
};

static void select_others(struct fg_gang *gang, struct group *group, bool on)
{
    for (unsigned i = 1; i < group->count; i++) {
        struct fg_seat *seat = group->seats[i];

        if (!group->has_failed[i] && !seat->bus->select(seat->bus, on, seat->task->error)) {
            group->has_failed[i] = true;
            doubt_select(gang, seat, true);
        }
    }
}

/* The first seat's bus sends, and the others listen in. */
static bool send_op(struct fg_gang *gang, struct group *group, const struct fg_op *op,
                    struct fg_error *error)
{
    struct fg_seat *first = group->seats[0];
    bool ok = clear_selects(gang, error);

    if (!ok)
        return false;
    select_others(gang, group, true);
    ok = fg_gang_transfer(gang, first, op, 1, first->task->clock_hz, error);
    select_others(gang, group, false);
    return ok;
}

static void send_page(struct fg_gang *gang, struct fg_seat *leader)
{
    struct group group = {.seats = {leader}};
    const struct fg_op *page = page_of(leader);
    unsigned others = leader->group_size - 1;
    struct fg_error error;
    bool ok;

    EACH_SEAT(seat, gang)
        if (seat == leader || (others && wants_the_same(leader, seat) && others--))
            group.seats[group.count++] = seat;
    ok = send_op(gang, &group, page - 1, &error) && send_op(gang, &group, page, &error);
    for (unsigned i = 0; i < group.count; i++) {
        struct fg_seat *seat = group.seats[i];
        struct fg_task *task = seat->task;

        if (!ok && !group.has_failed[i])
            *task->error = error;
        if (!ok || group.has_failed[i]) {
            end(gang, seat, true);
            continue;
        }
        seat->is_waiting = false;
        seat->had = seat->wanted;
        seat->sent_ns = fg_clock_now_ns(gang->clock);
        task->was_shared = group.count > 1;
        task->step(task);
        seat->due_ns = task->until_ns;
    }
}

/*
 * Of the chips that had the leader's last page, the next that is worth waiting for, and when. A
 * slow one is left behind, and so has not had the last page the next time.
 */
static struct fg_seat *find_mate(const struct fg_gang *gang, const struct fg_seat *leader,
                                 uint64_t now_ns, uint64_t *at_ns)
{
    const uint64_t page_ns = FG_MIN(leader->due_ns - leader->sent_ns,
                                    FG_MAX(leader->task->page_ns, leader->task->busy_ns));
    struct fg_seat *mate = NULL;
    unsigned count = 1;

    *at_ns = UINT64_MAX;
    EACH_SEAT(seat, gang) {
        const bool is_away = !seat->task || !seat->task->page_ns;
        const uint64_t due_ns = is_away ? leader->due_ns + AWAY_NS : seat->due_ns;

        count += seems_alike(leader, seat);
        if (!may_share(leader, seat) || seat->is_waiting || !seat->had || seat->had != leader->had)
            continue;
        if (is_away ? due_ns <= now_ns
                    : seat->task->want == FG_WANTS_TIME &&
                          due_ns > FG_MAX(seat->sent_ns + page_ns, leader->due_ns) + page_ns / 4)
            continue;
        if (due_ns < *at_ns) {
            *at_ns = due_ns;
            mate = seat;
        }
    }
    return count < leader->group_size ? mate : NULL;
}

static bool leads(const struct fg_gang *gang, const struct fg_seat *leader)
{
    if (!leader->task || !leader->is_waiting)
        return false;
    EACH_SEAT(seat, gang)
        if (seems_alike(leader, seat) && seat->due_ns < leader->due_ns)
            return false;
    return true;
}

static bool is_due(const struct fg_seat *seat, bool has_pages, uint64_t now_ns)
{
    return seat->task && !seat->is_waiting && seat->due_ns <= now_ns &&
           has_pages == (seat->task->page_ns != 0);
}

static struct fg_seat *longest_due(const struct fg_gang *gang, bool has_pages, uint64_t now_ns)
{
    struct fg_seat *found = NULL;

    EACH_SEAT(seat, gang)
        if (is_due(seat, has_pages, now_ns) && (!found || seat->due_ns < found->due_ns))
            found = seat;
    return found;
}

/* First come, first served, but a chip gives way to one that is a little behind it. */
static struct fg_seat *find_next(const struct fg_gang *gang, uint64_t now_ns)
{
    const struct fg_seat *oldest = longest_due(gang, true, now_ns);
    struct fg_seat *other_work = longest_due(gang, false, now_ns);
    struct fg_seat *next = (struct fg_seat *)oldest;

    for (struct fg_seat *seat = gang->seats; next && seat; seat = seat->next)
        if (is_due(seat, true, now_ns) && may_share(oldest, seat) &&
            seat->address < next->address && oldest->address - seat->address <= CATCH_UP_BYTES)
            next = seat;
    return other_work && (!next || other_work->due_ns < next->due_ns) ? other_work : next;
}

uint64_t fg_gang_turn(struct fg_gang *gang)
{
    const uint64_t now_ns = fg_clock_now_ns(gang->clock);
    uint64_t wake_ns = UINT64_MAX;
    struct fg_seat *next = NULL;

    EACH_SEAT(seat, gang) {
        uint64_t at_ns = seat->task && !seat->is_waiting ? seat->due_ns : UINT64_MAX;

        if (leads(gang, seat)) {
            struct fg_seat *mate = find_mate(gang, seat, now_ns, &at_ns);

            if (!mate) {
                send_page(gang, seat);
                return 0;
            }
            if (at_ns <= now_ns)
                next = mate;
        }
        wake_ns = FG_MIN(wake_ns, at_ns);
    }
    if (!next)
        next = find_next(gang, now_ns);
    if (!next)
        return wake_ns;
    take_turn(gang, next);
    return 0;
}
