#include "base/text.h"
#include "rig.h"
#include "serprog/protocol.h"

static bool allows(const char *hex)
{
    uint8_t command[8];
    size_t length;

    check_context("%s", hex);
    CHECK_OK(fg_hex_decode(hex, command, sizeof(command), &length, &error));
    return serprog_allows(command, length);
}

TEST(serprog_passes_no_one_time_bit_of_the_second_or_third_status_byte)
{
    FOR_PARTS(command, "31 01", "31 04", "31 08", "31 10", "31 20", "01 00 04", "01 00 00 00",
              "31 00 00", "11 01", "11 02", "11 10", "11 00 00", "11")
        CHECK(!allows(command));
}

TEST(serprog_passes_no_dataflash_lockdown_as_a_read_of_a_block_lock)
{
    CHECK(!allows("3D 2A 7F 30 000000") && !allows("3D 2A 80 A6"));
    CHECK(allows("3D 2A 00 00"));
}

TEST(serprog_passes_protection_qe_and_drive_strength)
{
    FOR_PARTS(command, "01 FC", "01 1C 42", "31 42", "11 E4")
        CHECK(allows(command));
}

TEST(serprog_passes_no_dataflash_page_program_and_no_way_to_the_otp_of_macronix)
{
    FOR_PARTS(command, "83 000000", "83 0000", "B1", "2F", "68")
        CHECK(!allows(command));
}

TEST(serprog_takes_83h_for_a_probe_only_if_it_has_an_address_and_reads)
{
    static const uint8_t command[5] = {0x83};

    CHECK(serprog_is_unsafe_probe(command, 4, 3) && serprog_is_unsafe_probe(command, 3, 3));
    CHECK(!serprog_is_unsafe_probe(command, 4, 0) && !serprog_is_unsafe_probe(command, 5, 3));
    CHECK(!serprog_is_unsafe_probe(command + 1, 4, 3) && !serprog_is_unsafe_probe(command, 0, 3));
}

TEST(serprog_passes_adestos_volatile_bits_only_on_the_parts_that_have_them)
{
    static const uint8_t df[] = {0x1F, 0x45, 0x01};
    static const uint8_t ff[] = {0x1F, 0x44, 0x08};
    static const uint8_t rste[] = {0x31, 0x10};
    static const uint8_t tere[] = {0x71, 0x05, 0x02};

    CHECK(serprog_allows_on(df, rste, 2) && !serprog_allows_on(ff, rste, 2));
    CHECK(serprog_allows_on(ff, tere, 3) && !serprog_allows_on(df, tere, 3));
    CHECK(!serprog_allows_on(df, (const uint8_t[]){0x31, 0x18}, 2));
    CHECK(!serprog_allows_on(ff, (const uint8_t[]){0x71, 0x02, 0x08}, 3));
    CHECK(!serprog_allows_on(ff, (const uint8_t[]){0x71, 0x05, 0x80}, 3));
}
