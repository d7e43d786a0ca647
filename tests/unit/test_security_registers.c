/* W25Q, GD25 and MX25: the factory ID, and OTP registers that have a lock bit. */
#include "flash/otp.h"
#include "flash/protect.h"
#include "rig.h"

#define WITH_OTP                                                                                   \
    "W25Q16JV", "W25Q80DV", "W25Q32BV", "W25Q128JV-IQ", "W25Q256JV", "GD25Q32C", "GD25Q256D",      \
        "GD25LQ32D", "MX25L8006E", "MX25L3233F", "MX25L25645G", "MX25U3235F"

static struct fg_otp_register otp;
static bool changed;

static struct fg_sim_truth truth(void)
{
    struct fg_sim_truth truth;

    fg_sim_truth(rig.sim, &truth);
    return truth;
}

static bool write_text(unsigned number, uint32_t offset, const char *text, bool lock)
{
    const struct fg_otp_write write = {number, offset, (const uint8_t *)text,
                                       (uint32_t)strlen(text), lock};

    return fg_otp_write(&rig.chip, &write, &otp, &changed, &error);
}

static const char *cells_of(unsigned number)
{
    static uint8_t bytes[FG_SIM_MAX_OTP];

    CHECK(fg_sim_peek_otp(rig.sim, number, bytes));
    *(uint8_t *)memchr(bytes, 0xFF, sizeof(bytes)) = 0;
    return (const char *)bytes;
}

TEST(the_factory_id_is_the_chips_own_in_either_address_mode)
{
    FOR_PARTS(model, WITH_OTP, "GD25Q32B", "GD25Q16C") {
        RIG(model);
        CHECK_EQUAL(rig.chip.unique_id_length, truth().factory_id_length);
        CHECK(!memcmp(rig.chip.unique_id, truth().factory_id, rig.chip.unique_id_length));
    }
    RIG_UNATTACHED("W25Q256JV");
    fg_sim_set_status(rig.sim, 2, 0x62);
    rig_power_cycle();
    CHECK_OK(rig_attach() && !memcmp(rig.chip.unique_id, truth().factory_id, 8));
}

TEST(a_factory_id_of_all_00_or_all_ff_is_none)
{
    for (int byte = 0; byte <= 0xFF; byte += 0xFF) {
        uint8_t id[8];

        RIG_UNATTACHED("W25Q16JV");
        fg_sim_set_factory_id(rig.sim, memset(id, byte, sizeof(id)));
        CHECK_OK(rig_attach() && !rig.chip.unique_id_length);
    }
}

TEST(a_register_takes_bytes_until_its_own_lock_bit_is_set)
{
    FOR_PARTS(model, WITH_OTP) {
        unsigned last;

        RIG(model);
        last = rig.chip.part.otp.registers;
        rig_scribble(0, 4 * FG_KIB);
        CHECK_OK(write_text(last, 0, "FG-", false) && changed && !otp.is_locked);
        CHECK_OK(write_text(last, 0, "FG-", false) && !changed);
        CHECK_FAILS(write_text(last, 2, "x", true), FG_OTP_IN_USE, "holds 2D already");
        CHECK_EQUAL(truth().otp_locked, 0);
        CHECK_OK(write_text(last, 3, "1", true) && changed && otp.is_locked);
        CHECK_OK(write_text(last, 3, "1", true) && !changed);
        CHECK_FAILS(write_text(last, 4, "2", true), FG_OTP_IN_USE, "is locked");
        CHECK_TEXT(cells_of(last), "FG-1");
        CHECK_EQUAL(truth().otp_locked, 1u << (last - 1));
        CHECK_ARRAY();
    }
}

TEST(a_lock_alone_is_a_change)
{
    FOR_PARTS(model, "W25Q16JV", "MX25L3233F") {
        RIG(model);
        CHECK_OK(write_text(1, 0, "FG-1", false) && write_text(1, 0, "FG-1", true) && changed);
        CHECK_EQUAL(truth().otp_locked, 1);
    }
}

static bool loses_the_program(const struct fg_op *op)
{
    return op->opcode != 0x42 && op->opcode != 0x02;
}

TEST(a_register_that_reads_back_wrong_is_not_locked)
{
    FOR_PARTS(model, "W25Q16JV", "GD25Q32C", "MX25L3233F") {
        RIG(model);
        rig.meddle = loses_the_program;
        CHECK_FAILS(write_text(1, 0, "FG-1", true),
                    model[0] == 'M' ? FG_CHIP_REMOVED : FG_VERIFY_MISMATCH, "OTP");
        CHECK_EQUAL(truth().otp_locked, 0);
    }
}

TEST(the_lock_bit_makes_no_volatile_setting_last)
{
    FOR_PARTS(model, "W25Q16JV", "W25Q80DV", "GD25LQ32D") {
        struct fg_protection state;
        struct fg_sim_truth expected;

        RIG(model);
        CHECK_OK(fg_protect(&rig.chip,
                            &(struct fg_protect_request){FG_PROTECT_ONLY,
                                                         fg_ranges_of(0, rig.size - 0x1000),
                                                         .is_volatile = true},
                            &state, &error));
        expected = truth();
        expected.status[1] |= 0x08;
        CHECK_OK(write_text(1, 0, "FG-1", true));
        CHECK(!memcmp(truth().status, expected.status, 8) && fg_sim_is_protected(rig.sim, 0, 1));
    }
}

TEST(nothing_is_programmed_where_the_lock_could_not_follow)
{
    FOR_PARTS(model, "W25Q16JV", "W25Q80DV", "W25Q32BV", "GD25Q32C") {
        RIG(model);
        fg_sim_set_status(rig.sim, 0, 0x80);
        rig.faults->is_wp_tied_low = true;
        CHECK_FAILS(write_text(1, 0, "FG-1", true), FG_PROTECTION_LOCKED, "raise WP");
        CHECK_TEXT(cells_of(1), "");
    }
}

static bool hides_sfdp(const struct fg_op *op)
{
    if (op->opcode == 0x5A)
        memset(op->rx, 0xFF, op->length);
    return op->opcode != 0x5A;
}

TEST(a_chip_with_no_sfdp_is_asked_too_whether_the_lock_could_follow)
{
    RIG_UNATTACHED("W25Q80DV");
    rig.meddle = hides_sfdp;
    fg_sim_set_status(rig.sim, 0, 0x80);
    rig.faults->is_wp_tied_low = true;
    CHECK_OK(rig_attach());
    CHECK_FAILS(write_text(1, 0, "FG-1", true), FG_PROTECTION_LOCKED, "raise WP");
    CHECK_TEXT(cells_of(1), "");
    rig.faults->is_wp_tied_low = false;
    CHECK_OK(write_text(1, 0, "FG-1", true) && truth().status[0] == 0x80);
}

static bool dips_after_the_program(FG_UNUSED const struct fg_op *op)
{
    static bool is_due;

    if (is_due)
        CHECK_OK(fg_sim_reinsert(rig.sim, rig_now_ns(), &error));
    is_due = op->opcode == 0x42;
    return true;
}

TEST(a_dip_in_the_program_leaves_the_register_in_doubt_and_open)
{
    RIG("W25Q16JV");
    rig.meddle = dips_after_the_program;
    CHECK(!write_text(1, 0, "FG-1", true));
    rig.meddle = NULL;
    CHECK_FAILS(write_text(1, 0, "FG-1", true), FG_IN_DOUBT, "cut short");
    CHECK_EQUAL(truth().otp_locked, 0);
}

TEST(a_chip_that_is_met_in_its_otp_mode_gets_the_image_in_its_array)
{
    RIG_UNATTACHED("MX25L3233F");
    CHECK_OK(fg_sim_set_mood(rig.sim, FG_SIM_OTP_MODE, rig_now_ns(), &error));
    CHECK_OK(rig_attach() && rig_write_random(0, 64));
    CHECK_ARRAY();
    CHECK_TEXT(cells_of(1), "");
}

static bool has_no_otp_mode(const struct fg_op *op)
{
    return op->opcode != 0xB1;
}

TEST(bytes_that_went_to_the_array_do_not_pass_for_the_otp)
{
    RIG("MX25L3233F");
    rig.meddle = has_no_otp_mode;
    CHECK_FAILS(write_text(1, 0, "FG-1", true), FG_NOT_APPLIED, "start of the array");
    CHECK(fg_doubts_touch(&rig.chip.doubts, (struct fg_range){0, 1}));
    CHECK_EQUAL(truth().otp_locked, 0);
}

TEST(generations_that_do_not_agree_on_their_otp_are_offered_none)
{
    FOR_PARTS(model, "GD25Q16C", "GD25Q32B") {
        RIG(model);
        CHECK_FAILS(write_text(1, 0, "FG-1", true), FG_UNSUPPORTED, "no OTP register");
    }
}

TEST(a_chip_that_is_wholly_protected_and_hardware_locked_takes_its_serial)
{
    FOR_PARTS(model, "W25Q16JV", "GD25Q32C") {
        RIG(model, .has_wp = true);
        fg_sim_set_status(rig.sim, 0, 0x9C);
        CHECK_OK(write_text(1, 0, "FG-1", true));
        CHECK(truth().status[0] == 0x9C && truth().otp_locked == 1);
    }
}

TEST(a_locked_register_passes_again_under_a_status_lock_and_that_lock_keeps_its_range)
{
    const struct fg_protect_request request = {FG_PROTECT_ONLY, fg_ranges_of(0, 64 * FG_KIB),
                                               .has_lock = true, .lock = FG_LOCK_SOFTWARE,
                                               .is_volatile = true};
    struct fg_protection state;

    FOR_PARTS(model, "W25Q16JV", "W25Q32BV", "GD25Q32C") {
        RIG(model);
        CHECK_OK(write_text(1, 0, "FG-1", true) && fg_protect(&rig.chip, &request, &state, &error));
        CHECK_OK(write_text(1, 0, "FG-1", true) && !changed);
        CHECK(fg_sim_is_protected(rig.sim, 0, 1));
    }
}
