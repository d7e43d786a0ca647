#include "gang_rig.h"
#include "parts/wait.h"

#define W25Q "W25Q16JV"
#define LENGTH (256 * FG_KIB)
#define PAGES (LENGTH / FG_PAGE)

static struct gang_socket *const first = gang_rig.sockets;

static void check_passed(const struct gang_socket *socket)
{
    CHECK_THAT(socket->ok, "socket %td: %s", socket - first, socket->error.message);
    CHECK(gang_holds_image(socket));
    CHECK_THAT(!socket->counts->violations, "%s", socket->counts->last_violation);
    CHECK_EQUAL(socket->counts->programs, socket->report.pages_programmed);
    CHECK_EQUAL(socket->counts->shared_programs, socket->report.pages_shared);
    CHECK(socket->counts->bytes_read >= socket->length);
}

/* When the last of all but the first socket has ended. */
static uint64_t check_the_others_passed(void)
{
    uint64_t end_ns = 0;

    EACH_SOCKET(socket) {
        if (socket == first)
            continue;
        check_passed(socket);
        end_ns = FG_MAX(end_ns, socket->end_ns);
    }
    return end_ns;
}

static uint64_t time_of_a_sound_gang(const char *part, size_t count, uint32_t clock_hz)
{
    gang_start(part, count, clock_hz, LENGTH);
    gang_write();
    return check_the_others_passed();
}

TEST(a_gang_takes_nearly_every_page_together_and_keeps_near_the_wires_limit)
{
    static const struct {
        const char *part;
        size_t count;
        uint32_t mhz;
        uint32_t page_us;
        double most;
    } rows[] = {{DF081A, 8, 30, 1000, 1.08},
                {DF081A, 8, 10, 1000, 1.06},
                {W25Q, 8, 30, 400, 1.12},
                {W25Q, 16, 30, 400, 1.14}};

    for (size_t i = 0; i < FG_COUNT(rows); i++) {
        const unsigned pages = PAGES;
        const double wire_us = FG_PAGE * 8.0 / rows[i].mhz;
        const double limit_us = pages * (rows[i].page_us + (double)(rows[i].count + 1) * wire_us);
        const double ratio =
            (double)time_of_a_sound_gang(rows[i].part, rows[i].count, rows[i].mhz * FG_MHZ) / 1e3 /
            limit_us;

        CHECK_THAT(ratio < rows[i].most, "row %zu takes %.2f times its limit", i, ratio);
        EACH_SOCKET(socket)
            CHECK(socket->report.pages_shared > PAGES * 9 / 10);
    }
    gang_stop();
}

TEST(a_chip_that_is_slow_used_weak_hung_or_pulled_holds_up_no_other)
{
    static const struct {
        struct fg_sim_faults faults;
        bool is_used;
        enum fg_reason reason;
    } rows[] = {{{.time_percent = 280}},
                {{.time_percent = 150}},
                {.is_used = true},
                {{.weak_address = 0x11000, .weak_programs = 1}},
                {{.stays_busy = true}, .reason = FG_BUSY_TIMEOUT},
                {{.pull_after_writes = 300}, .reason = FG_CHIP_REMOVED},
                {{.dip_after_writes = 300}, .reason = FG_CHIP_REMOVED}};
    const uint64_t usual_ns = time_of_a_sound_gang(DF081A, 8, 30 * FG_MHZ);

    for (size_t i = 0; i < FG_COUNT(rows); i++) {
        uint64_t end_ns;

        check_context("row %zu", i);
        gang_start(DF081A, 8, 30 * FG_MHZ, LENGTH);
        *first->faults = rows[i].faults;
        if (rows[i].is_used)
            fg_sim_poke(first->sim, 0, first->image + 1, LENGTH - 1);
        gang_write();
        end_ns = check_the_others_passed();
        CHECK_THAT(end_ns < usual_ns * 105 / 100, "the others take %.2f times as long",
                   (double)end_ns / (double)usual_ns);
        CHECK_EQUAL(first->ok ? FG_OK : first->error.reason, rows[i].reason);
        CHECK(!first->ok || gang_holds_image(first));
    }
    gang_stop();
}

static uint64_t time_of_a_rewrite(uint32_t fastest_percent)
{
    gang_start(W25Q, 8, 10 * FG_MHZ, LENGTH);
    EACH_SOCKET(socket) {
        const uint32_t index = (uint32_t)(socket - first);

        socket->faults->time_percent = 110 - (110 - fastest_percent) * index / 7;
        socket->start_ns = index * 5 * FG_NS_PER_MS;
        fg_sim_poke(socket->sim, 0, first->image + 1, LENGTH - 1);
    }
    gang_write();
    check_passed(first);
    return FG_MAX(first->end_ns, check_the_others_passed());
}

TEST(chips_that_erase_and_program_at_their_own_speeds_take_hardly_longer_than_like_ones)
{
    const double ratio = (double)time_of_a_rewrite(90) / (double)time_of_a_rewrite(110);

    CHECK_THAT(ratio < 1.1, "they take %.2f times as long", ratio);
    gang_stop();
}

TEST(chips_that_start_a_little_apart_on_a_full_bus_catch_up)
{
    const uint64_t usual_ns = time_of_a_sound_gang(W25Q, 8, 10 * FG_MHZ);
    double ratio;

    gang_start(W25Q, 8, 10 * FG_MHZ, LENGTH);
    EACH_SOCKET(socket)
        socket->start_ns = (uint64_t)(socket - first) * 15 * FG_NS_PER_MS;
    gang_write();
    check_passed(first);
    ratio = (double)check_the_others_passed() / (double)usual_ns;
    CHECK_THAT(ratio < 1.08, "they take %.2f times as long", ratio);
    gang_stop();
}

TEST(a_chip_that_is_put_in_later_runs_at_once)
{
    const uint64_t usual_ns = time_of_a_sound_gang(DF081A, 8, 30 * FG_MHZ);

    gang_start(DF081A, 8, 30 * FG_MHZ, LENGTH);
    first->start_ns = usual_ns * 2 / 3;
    gang_write();
    check_passed(first);
    CHECK(check_the_others_passed() < usual_ns * 105 / 100);
    CHECK(first->end_ns - first->start_ns < usual_ns * 105 / 100);
    gang_stop();
}

TEST(pages_that_differ_in_one_bit_or_go_to_another_node_are_never_shared)
{
    gang_start(W25Q, 8, 30 * FG_MHZ, 32 * FG_KIB);
    for (uint32_t page = 0; page < first->length / FG_PAGE; page++) {
        first->image[page * FG_PAGE + 1 + page] ^= 1;
        first[1].image[page * FG_PAGE + 128 + page % 127] ^= 0x80;
    }
    first[2].seat.party = NULL;
    first[3].seat.party = first;
    first[4].bus.clock_hz = 20 * FG_MHZ;
    gang_write();
    EACH_SOCKET(socket) {
        check_passed(socket);
        CHECK_EQUAL(socket->report.pages_shared != 0, socket - first > 4);
    }
    gang_stop();
}

static uint32_t silent_bytes;

static bool fall_silent(const struct fg_op *op)
{
    if (!silent_bytes)
        return true;
    silent_bytes -= FG_MIN(silent_bytes, op->length);
    return false;
}

/* A chip with no witness has no other way to show it. */
TEST(a_dip_that_falls_on_a_pages_poll_is_seen_in_a_gang_too)
{
    for (int is_in_gang = 0; is_in_gang <= 1; is_in_gang++) {
        struct fg_waiting waiting;
        bool is_over;

        RIG(W25Q);
        waiting = fg_wait_for_page(&rig.chip, FG_PAGE);
        waiting.may_be_brief = is_in_gang;
        rig.meddle = fall_silent;
        silent_bytes = 2;
        CHECK_FAILS(fg_wait_poll(&rig.chip, &waiting, &is_over, &error), FG_CHIP_REMOVED, "power");
    }
}

static __typeof__(first->bus.select) real_select;
static int selects_until_stuck;

static bool sticking_select(struct fg_bus *bus, bool on, struct fg_error *cause)
{
    return (selects_until_stuck && selects_until_stuck--) || on
               ? real_select(bus, on, cause)
               : fg_fail(cause, FG_BUS_ERROR, "the line is stuck");
}

TEST(no_command_goes_out_while_a_chip_may_have_stayed_selected)
{
    size_t failures = 0;

    gang_start(W25Q, 8, 30 * FG_MHZ, 32 * FG_KIB);
    real_select = first->seat.bus->select;
    first->seat.bus->select = sticking_select;
    selects_until_stuck = 41;
    gang_write();
    EACH_SOCKET(socket) {
        failures += !socket->ok && strstr(socket->error.message, "stuck");
        CHECK_THAT(!socket->counts->violations, "%s", socket->counts->last_violation);
    }
    CHECK_EQUAL(failures, 8);
    gang_stop();
}

TEST(the_simulator_reports_two_chips_that_answer_or_change_their_status_at_once)
{
    static const uint8_t zero;
    uint8_t id[3];
    const struct fg_op ops[] = {FG_OP(FG_OP_WRITE_ENABLE), FG_OP(FG_OP_READ_ID, FG_IN(id, 3)),
                                FG_OP(FG_OP_WRITE_STATUS, FG_OUT(&zero, 1))};
    struct fg_bus *bus;

    gang_start(DF081A, 2, 30 * FG_MHZ, FG_PAGE);
    bus = first->seat.bus;
    CHECK_OK(bus->select(first[1].seat.bus, true, &error));
    for (size_t i = 0; i < FG_COUNT(ops); i++) {
        CHECK_OK(bus->transfer(bus, &ops[i], 1, FG_MHZ, &error));
        EACH_SOCKET(socket)
            CHECK_EQUAL(socket->counts->violations, i);
    }
    CHECK(strstr(first->counts->last_violation, "another chip is selected"));
    gang_stop();
}
