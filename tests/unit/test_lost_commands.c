/* Chips that lose a setting or ignore a command, in ways that could pass for success. */
#include "flash/control.h"
#include "flash/protect.h"
#include "flash/read.h"
#include "rig.h"

static const struct fg_ranges first_sector = {1, {{0, 64 * FG_KIB}}};
static unsigned quad_reads;

static bool dip_at_third_quad_read(const struct fg_op *op)
{
    if (op->opcode == 0x6B && ++quad_reads == 3) {
        fg_sim_set_power(rig.sim, false, rig_now_ns());
        fg_sim_set_power(rig.sim, true, rig_now_ns());
        rig.clock.now_ns += 20 * FG_NS_PER_MS;
    }
    return op->opcode != 0x6B || quad_reads < 3;
}

TEST(a_chip_that_loses_qe_in_a_power_dip_is_not_blank)
{
    for (int is_qe_found = 0; is_qe_found < 2; is_qe_found++) {
        RIG(FF041A, .lanes = 4);
        if (is_qe_found)
            CHECK_OK(fg_status_write(&rig.chip, &(struct fg_status_write){1, 2, 2, true}, &error));
        rig_scribble(0, 0x1000);
        rig_scribble(0x20000, 0x1000);
        memcpy(rig.image, rig.expected, 0x1000);
        quad_reads = 0;
        rig.meddle = dip_at_third_quad_read;
        CHECK_FAILS(fg_verify(&rig.chip,
                              &(struct fg_target){&(struct fg_segment){0, rig.size, rig.image}, 1},
                              NULL, &error),
                    FG_CHIP_REMOVED, "lost its settings");
        CHECK_TEXT(rig_send("35", 1), "00");
    }
}

static bool drop_quad_reads(const struct fg_op *op)
{
    return op->opcode != 0x6B;
}

TEST(an_sfdp_chip_that_ignores_quad_reads_is_not_blank)
{
    RIG("SFDP-1M", .lanes = 4);
    rig_scribble(0x20000, 0x1000);
    rig.meddle = drop_quad_reads;
    CHECK_FAILS(fg_blank_check(&rig.chip, (struct fg_range){0, rig.size}, &error), FG_NOT_BLANK,
                "0x020000");
}

static bool drop_one_kept_page(const struct fg_op *op)
{
    return op->opcode != 0x02 || op->address != 0x10800;
}

TEST(a_wrong_guess_does_not_hide_the_loss_of_kept_bytes)
{
    static const uint8_t zeros[4 * FG_KIB];

    RIG(DF081A);
    fg_sim_poke(rig.sim, 0x10000, zeros, sizeof(zeros));
    fg_sim_poke(rig.sim, 0xFFF0, zeros, 4);
    rig.meddle = drop_one_kept_page;
    CHECK_FAILS(rig_write_random(0, 0x10400), FG_VERIFY_MISMATCH, "0x010800: expected 00, read FF");
}

static bool drop_byte_2_under_hardware_lock(const struct fg_op *op)
{
    if (op->opcode != 0x31 || (strtoul(rig_send("05", 1), NULL, 16) & 0x90) != 0x80)
        return true;
    rig_send("04", 0);
    return false;
}

TEST(a_chip_that_ignores_status_writes_is_not_taken_for_frozen)
{
    for (int has_wp = 0; has_wp < 2; has_wp++) {
        const struct fg_protect_request lock = {.has_lock = true, .lock = FG_LOCK_HARDWARE};
        struct fg_protection state;
        bool is_frozen;

        RIG(DF081A, .has_wp = has_wp);
        rig.faults->is_wp_tied_low = !has_wp;
        rig.meddle = drop_byte_2_under_hardware_lock;
        CHECK_OK(fg_lockdown(&rig.chip, &first_sector, &state, &error));
        CHECK_OK(fg_protect(&rig.chip, &lock, &state, &error));
        CHECK_EQUAL(fg_freeze(&rig.chip, &first_sector, &state, &error), has_wp);
        rig_power_cycle();
        CHECK_OK(fg_frozen_read(&rig.chip, &is_frozen, &error));
        CHECK_EQUAL(is_frozen, has_wp);
    }
}

TEST(a_lasting_status_write_takes_no_volatile_bit_along)
{
    const struct fg_protect_request blocks = {FG_PROTECT_ONLY, first_sector, true};
    struct fg_status_write write;
    struct fg_protection state;

    RIG(FF041A);
    CHECK_OK(fg_protect(&rig.chip, &blocks, &state, &error));
    CHECK_OK(fg_status_write_of_field(&rig.chip.part, "DRV", 2, &write, &error));
    CHECK_OK(fg_status_write(&rig.chip, &write, &error));
    CHECK_TEXT(rig_send("15", 1), "44");
    CHECK_TEXT(rig_protected(), "0x000000-0x00FFFF");
    rig_power_cycle();
    CHECK_TEXT(rig_send("15", 1), "40");

    CHECK_OK(fg_status_write(&rig.chip, &(struct fg_status_write){1, 2, 2, true}, &error));
    CHECK_OK(fg_protect(&rig.chip, &(struct fg_protect_request){.ranges = first_sector}, &state,
                        &error));
    rig_power_cycle();
    CHECK_TEXT(rig_send("35", 1), "00");
    CHECK_TEXT(rig_protected(), "0x000000-0x00FFFF");
}

TEST(reserved_status_values_are_refused)
{
    struct fg_status_write write;

    RIG(FF041A);
    CHECK_OK(fg_status_write_of_field(&rig.chip.part, "DRV", 0, &write, &error));
    CHECK_FAILS(fg_status_write(&rig.chip, &write, &error), FG_INVALID_ARGUMENT, "reserved");
    CHECK_OK(fg_status_write_of_field(&rig.chip.part, "DC", 5, &write, &error));
    CHECK_FAILS(fg_status_write(&rig.chip, &write, &error), FG_INVALID_ARGUMENT, "reserved");
}

TEST(a_lockdown_does_not_drop_the_range_that_a_chip_protects)
{
    struct fg_protection state;

    RIG(FF041A);
    CHECK_OK(fg_protect(&rig.chip, &(struct fg_protect_request){.ranges = fg_ranges_of(0, 0x40000)},
                        &state, &error));
    CHECK_FAILS(fg_lockdown(&rig.chip, &first_sector, &state, &error), FG_CONFIRMATION_REQUIRED,
                "would drop the protection of 0x000000-0x03FFFF");
}

static bool drop_otp_reads(const struct fg_op *op)
{
    return op->opcode != 0x77;
}

TEST(two_status_bytes_prove_an_at25df081a_that_has_no_factory_id)
{
    RIG_UNATTACHED(DF081A);
    rig.faults->has_short_id = true;
    rig.meddle = drop_otp_reads;
    CHECK_OK(rig_attach());
    CHECK_TEXT(rig.chip.part.name, DF081A);
}
