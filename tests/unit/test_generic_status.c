/* Parts whose first-revision SFDP does not say how their second status register is written. */
#include "rig.h"

#define BOTH_KINDS "SFDP-2M-PUYA", "SFDP-4M-XTX", "SFDP-4M-XTX-31", "SFDP-4M-BOYA-31"

static unsigned writes_of_status_2;

static void set_status(const char *part, unsigned first, unsigned second)
{
    char hex[16];

    if (strstr(part, "-31")) {
        snprintf(hex, sizeof(hex), "31 %02x", second);
        rig_command(hex);
        snprintf(hex, sizeof(hex), "01 %02x", first);
    } else {
        snprintf(hex, sizeof(hex), "01 %02x %02x", first, second);
    }
    rig_command(hex);
}

static void check_status(unsigned first, unsigned second)
{
    for (int cycle = 0; cycle < 2; cycle++, rig_power_cycle()) {
        CHECK_EQUAL(strtol(rig_send("05", 1), NULL, 16), first);
        CHECK_EQUAL(strtol(rig_send("35", 1), NULL, 16), second);
    }
}

TEST(a_write_leaves_both_registers_as_found_whether_it_passes_or_fails)
{
    /* Nothing; BP; BP and QE; CMP alone; and those two with SRP, and with a one-time lock. */
    static const uint8_t rows[][2] = {{0x00, 0x00}, {0x1C, 0x00}, {0x1C, 0x02},
                                      {0x00, 0x40}, {0x80, 0x40}, {0x84, 0x4A}};

    FOR_PARTS(part, BOTH_KINDS) {
        for (size_t i = 0; i < 2 * FG_COUNT(rows); i++) {
            const uint8_t *row = rows[i / 2];

            RIG(part, .lanes = i % 2 ? 4 : 1);
            check_context("%s, %02X %02X, %u lanes", part, row[0], row[1], rig.bus->lanes);
            set_status(part, row[0], row[1]);
            rig_scribble(0, 0x2000);
            CHECK_OK(rig_write_random(0x100, 0x1000));
            CHECK_ARRAY();
            check_status(row[0], row[1]);
            CHECK_EQUAL(rig.counts->wide_frames > 0, i % 2);
            rig.faults->fails_program = true;
            CHECK(!rig_write_random(0x4000, 0x1000));
            check_status(row[0], row[1]);
        }
    }
}

/* Without QE the pin would lock the status, and nothing could be put back. */
TEST(qe_is_never_dropped_on_the_way_while_wp_is_low)
{
    FOR_PARTS(part, BOTH_KINDS) {
        RIG(part);
        set_status(part, 0x9C, 0x02);
        rig.faults->is_wp_tied_low = true;
        CHECK_OK(rig_write_random(0, 0x1000));
        check_status(0x9C, 0x02);
    }
}

/* The rig counts 31h as a violation on the parts that lack it. */
TEST(a_locked_status_is_not_taken_for_a_part_that_wants_31h)
{
    FOR_PARTS(part, BOTH_KINDS) {
        RIG(part, .lanes = 4);
        set_status(part, 0x80, 0x40);
        rig.faults->is_wp_tied_low = true;
        CHECK_FAILS(rig_write_random(0, 0x1000), FG_PROTECTION_LOCKED, "hardware locked");
        check_status(0x80, 0x40);
    }
}

static bool count_writes_of_status_2(const struct fg_op *op)
{
    writes_of_status_2 += op->opcode == 0x31 || (op->opcode == 0x01 && op->length > 1);
    return true;
}

TEST(a_second_register_of_zeros_is_not_written_to_lift_protection)
{
    FOR_PARTS(part, BOTH_KINDS) {
        RIG(part);
        set_status(part, 0x1C, 0x00);
        writes_of_status_2 = 0;
        rig.meddle = count_writes_of_status_2;
        CHECK_OK(rig_write_random(0, 0x1000));
        CHECK_EQUAL(writes_of_status_2, 0);
    }
}

static bool cut_status_writes_short(const struct fg_op *op)
{
    if (op->opcode == 0x01)
        rig_send("01 00", 0);
    return op->opcode != 0x01;
}

TEST(a_status_write_that_changes_another_bit_fails_and_names_the_status)
{
    RIG("SFDP-2M-PUYA");
    set_status("SFDP-2M-PUYA", 0x1C, 0x02);
    rig.meddle = cut_status_writes_short;
    CHECK_FAILS(rig_write_random(0, 0x1000), FG_NOT_APPLIED, "from 1C 02 to 00 00");
}
