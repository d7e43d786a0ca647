/* The parts whose command sets are known. */
#include "parts/tables.h"

#define MS 1000u

/* clang-format off */
#define ERASE_4K(typical_ms, max_ms) {4 * FG_KIB, 0x20, {(typical_ms) * MS, (max_ms) * MS}}
#define ERASE_32K(typical_ms, max_ms) {32 * FG_KIB, 0x52, {(typical_ms) * MS, (max_ms) * MS}}
#define ERASE_64K(typical_ms, max_ms) {64 * FG_KIB, 0xD8, {(typical_ms) * MS, (max_ms) * MS}}
#define ERASE_CHIP(size, typical_ms, max_ms) {size, 0xC7, {(typical_ms) * MS, (max_ms) * MS}}
#define DF_FAMILY .family = &fg_family_df, .series = "AT25DF", .status_fields = fg_df_fields
#define DF_OTP {.factory_opcode = 0x77, .read_opcode = 0x77, .program_opcode = 0x9B, \
                .dummy_bytes = 2, .factory_at = 64, .factory_size = 64, .register_size = 64, \
                .registers = 1, .is_one_shot = true, .time = {200, 500}}
/* A part that is like the AT25DF081A in all that a write needs. Its times are generous guesses. */
#define RELATIVE(part, id_2, id_3, bytes, low_mv, high_mv) \
    .name = part, .source = FG_SOURCE_INFERRED, DF_FAMILY, .id = {0x1F, id_2, id_3}, \
    .size = (bytes), .min_mv = (low_mv), .max_mv = (high_mv), .max_hz = 50 * FG_MHZ, \
    .features = FG_HAS_POWER_DOWN, .status_registers = 1, .slow_read = {0x03, 0, 33 * FG_MHZ}, \
    .fast_read = {0x0B, 1}, .page_time = {1200, 10000}, \
    .erase = {ERASE_4K(50, 400), ERASE_32K(250, 1200), ERASE_64K(400, 2200)}
#define UNIFORM(bytes) .sectors = {{(bytes) / (64 * FG_KIB), 64 * FG_KIB}}
#define DUAL .dual_read = {0x3B, 1}, .dual_program = 0xA2
/* clang-format on */

static const struct fg_part parts[] = {
    {
        .name = "AT25DF021",
        DF_FAMILY,
        .id = {0x1F, 0x43, 0x00},
        .size = 256 * FG_KIB,
        .min_mv = 2300,
        .max_mv = 3600,
        /* The 2.7 V grade takes 66 MHz, but nothing tells it from the 2.3 V grade. */
        .max_hz = 50 * FG_MHZ,
        .features = FG_HAS_POWER_DOWN | FG_HAS_OTP_PROGRAM,
        .status_registers = 1,
        .slow_read = {0x03, 0, 33 * FG_MHZ},
        .fast_read = {0x0B, 1},
        .page_time = {1000, 5000},
        .erase = {ERASE_4K(50, 200), ERASE_32K(250, 600), ERASE_64K(450, 950),
                  ERASE_CHIP(256 * FG_KIB, 2000, 3500)},
        .sectors = {{4, 64 * FG_KIB}},
        .otp = DF_OTP,
    },
    {
        .name = "AT25DF081A",
        DF_FAMILY,
        .id = {0x1F, 0x45, 0x01},
        .size = 1 * FG_MIB,
        .min_mv = 2700,
        .max_mv = 3600,
        .max_hz = 85 * FG_MHZ,
        .features = FG_HAS_POWER_DOWN | FG_HAS_OTP_PROGRAM | FG_HAS_LOCKDOWN | FG_HAS_RESET,
        .status_registers = 2,
        .slow_read = {0x03, 0, 50 * FG_MHZ},
        .fast_read = {0x0B, 1},
        .dual_read = {0x3B, 1},
        .dual_program = 0xA2,
        .page_time = {1000, 3000},
        .erase = {ERASE_4K(50, 200), ERASE_32K(250, 600), ERASE_64K(400, 950),
                  ERASE_CHIP(1 * FG_MIB, 16000, 28000)},
        .sectors = {{16, 64 * FG_KIB}},
        .otp = DF_OTP,
    },
    {
        .name = "AT25DL161",
        .source = FG_SOURCE_INFERRED,
        .evidence = "part of its datasheet, the AT25DF161's model, Dediprog",
        DF_FAMILY,
        .id = {0x1F, 0x46, 0x03},
        .size = 2 * FG_MIB,
        .min_mv = 1650,
        .max_mv = 1950,
        .max_hz = 85 * FG_MHZ,
        .features = FG_HAS_POWER_DOWN | FG_HAS_OTP_PROGRAM | FG_HAS_LOCKDOWN | FG_HAS_RESET |
                    FG_HAS_SUSPEND,
        .status_registers = 2,
        .slow_read = {0x03, 0, 40 * FG_MHZ},
        .fast_read = {0x0B, 1},
        .dual_read = {0x3B, 1, 66 * FG_MHZ},
        .dual_program = 0xA2,
        .page_time = {1000, 8000},
        .erase = {ERASE_4K(50, 400), ERASE_32K(250, 1200), ERASE_64K(550, 2200),
                  ERASE_CHIP(2 * FG_MIB, 16000, 28000)},
        .sectors = {{32, 64 * FG_KIB}},
        .otp = DF_OTP,
    },
    {
        .name = "AT26DF081A",
        DF_FAMILY,
        .id = {0x1F, 0x45, 0x01},
        .size = 1 * FG_MIB,
        .min_mv = 2700,
        .max_mv = 3600,
        .max_hz = 70 * FG_MHZ,
        .features = FG_HAS_POWER_DOWN | FG_HAS_SEQUENTIAL,
        .status_registers = 1,
        .slow_read = {0x03, 0, 33 * FG_MHZ},
        .fast_read = {0x0B, 1},
        .page_time = {1200, 5000},
        .erase = {ERASE_4K(50, 200), ERASE_32K(250, 600), ERASE_64K(400, 950),
                  ERASE_CHIP(1 * FG_MIB, 6000, 14000)},
        .sectors = {{15, 64 * FG_KIB}, {1, 16 * FG_KIB}, {2, 8 * FG_KIB}, {1, 32 * FG_KIB}},
    },
    {
        .name = "AT25FF041A",
        .family = &fg_family_ff,
        .series = "AT25FF",
        .id = {0x1F, 0x44, 0x08},
        .size = 512 * FG_KIB,
        .min_mv = 1650,
        .max_mv = 3600,
        .max_hz = 104 * FG_MHZ,
        .features = FG_HAS_POWER_DOWN | FG_HAS_OTP_PROGRAM | FG_HAS_LOCKDOWN | FG_HAS_RESET |
                    FG_HAS_SUSPEND | FG_HAS_SEQUENTIAL | FG_HAS_ULTRA_DEEP,
        .status_registers = 5,
        .status_fields = fg_ff_fields,
        .slow_read = {0x03, 0, 50 * FG_MHZ},
        .fast_read = {0x0B, 1},
        .dual_read = {0x3B, 1},
        .quad_read = {0x6B, 1},
        .dual_program = 0xA2,
        .quad_program = 0x32,
        .page_time = {3000, 6500},
        /* No maximum is given for the chip erase: this is that of its eight blocks. */
        .erase = {ERASE_4K(60, 180), ERASE_32K(450, 1200), ERASE_64K(900, 2400),
                  ERASE_CHIP(512 * FG_KIB, 7500, 19200)},
        .sectors = {{16, 4 * FG_KIB}, {6, 64 * FG_KIB}, {16, 4 * FG_KIB}},
        .otp = {.factory_opcode = 0x4B,
                .read_opcode = 0x4B,
                .program_opcode = 0x9B,
                .dummy_bytes = 1,
                .factory_size = 128,
                .user_at = 128,
                .stride = 128,
                .register_size = 128,
                .registers = 3,
                .time = {5000, 6000}},
    },
    {RELATIVE("AT25DF041A", 0x44, 0x01, 512 * FG_KIB, 2300, 3600),
     .sectors = {{7, 64 * FG_KIB}, {1, 32 * FG_KIB}, {2, 8 * FG_KIB}, {1, 16 * FG_KIB}}},
    {RELATIVE("AT25DF161", 0x46, 0x02, 2 * FG_MIB, 2700, 3600), UNIFORM(2 * FG_MIB), DUAL,
     .otp = DF_OTP},
    {RELATIVE("AT25DF321A", 0x47, 0x01, 4 * FG_MIB, 2700, 3600), UNIFORM(4 * FG_MIB), DUAL,
     .otp = DF_OTP},
    {RELATIVE("AT25DF641", 0x48, 0x00, 8 * FG_MIB, 2700, 3600), UNIFORM(8 * FG_MIB), .otp = DF_OTP,
     .aliases = "AT25DF641A"},
    /* The AT25DF081 has one lane and no OTP, and then reads as a chip with no factory ID. */
    {RELATIVE("AT25DL081", 0x45, 0x02, 1 * FG_MIB, 1650, 1950), UNIFORM(1 * FG_MIB), .otp = DF_OTP,
     .aliases = "AT25DF081"},
    {RELATIVE("AT26DF161A", 0x46, 0x01, 2 * FG_MIB, 2700, 3600), UNIFORM(2 * FG_MIB)},
};

const struct fg_catalog fg_parts_atmel = {parts, FG_COUNT(parts)};
