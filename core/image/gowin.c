/*
 * Gowin's .fs: comments, and a line of 0 and 1 for each command or frame. The commands are as
 * Project Apicula describes them.
 */
#include "image/parser.h"

#define MAX_LINE_BYTES 16384
#define SYNC "\xA5\xC3"
/* A frame ends in its CRC, low byte first, and in six bytes that count toward the next one's. */
#define FRAME_TAIL 8
#define CRC_POLYNOMIAL 0xA001
#define WITHOUT_CRC 0x80

enum { CHECK_ID = 0x06, DONE = 0x08, LOAD_FRAMES = 0x3B, SPI_ADDRESS = 0x52 };
enum stage { PREAMBLE, COMMANDS, UNKNOWN_COMMANDS, FRAMES, FOOTER, ENDED };

struct reading {
    struct fg_parser *parser;
    enum stage stage;
    size_t commands;
    uint32_t frames_left;
    uint16_t crc;
    bool has_crcs;
    bool is_crc_known; /* the GW5 parts' first one covers other bytes */
    bool is_encrypted;
    uint8_t line[MAX_LINE_BYTES];
    size_t length;
};

static uint16_t add_to_crc(uint16_t crc, const uint8_t *bytes, size_t length)
{
    while (length--) {
        crc ^= *bytes++;
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
    }
    return crc;
}

static void read_comment(struct reading *reading)
{
    char text[sizeof("Encryption:ON")] = "";
    size_t length = 0;

    for (int next; (next = fg_parser_character(reading->parser)) != EOF && next != '\n';)
        if (next != ' ' && length < sizeof(text) - 1)
            text[length++] = (char)next;
    reading->is_encrypted |= strcmp(text, "Encryption:ON") == 0;
}

/* It has the length 0 at the end of the file. */
static bool read_line(struct reading *reading, struct fg_error *error)
{
    size_t bits = 0;

    for (int next;
         (next = fg_parser_character(reading->parser)) != EOF && (next != '\n' || !bits);) {
        if (next == '/' && !bits && fg_parser_character(reading->parser) == '/') {
            read_comment(reading);
        } else if (next == '0' || next == '1') {
            if (bits / 8 == MAX_LINE_BYTES)
                return fg_fail(error, FG_BAD_IMAGE, "the line is longer than any frame");
            reading->line[bits / 8] = (uint8_t)(reading->line[bits / 8] << 1 | (next == '1'));
            bits++;
        } else if (next > ' ') {
            return fg_fail(error, FG_BAD_IMAGE, "'%c' is neither 0 nor 1", next);
        }
    }
    reading->length = bits / 8;
    return bits % 8 == 0 || fg_fail(error, FG_BAD_IMAGE,
                                    "the line is cut short: its %zu bits are no whole bytes", bits);
}

static void take_command(struct reading *reading)
{
    const uint8_t *line = reading->line;
    const uint8_t command = line[0] & ~WITHOUT_CRC;

    reading->commands++;
    if (reading->length != 4 && reading->length != 8)
        reading->stage = UNKNOWN_COMMANDS;
    else if (command == CHECK_ID && reading->length == 8)
        reading->is_crc_known = line[5] == 0;
    else if (!memchr("\x0B\x10\x12\x3B\x51\x52\x62", command, 7))
        reading->stage = UNKNOWN_COMMANDS;
    if (command != SPI_ADDRESS)
        reading->crc = add_to_crc(reading->crc, line, reading->length);
    if (command != LOAD_FRAMES || reading->length != 4 || reading->is_encrypted)
        return;
    reading->is_crc_known &= reading->stage == COMMANDS;
    reading->has_crcs = line[1] & 0x80;
    reading->frames_left = fg_big_endian(line + 2, 2);
    reading->stage = reading->frames_left ? FRAMES : FOOTER;
}

static bool take_frame(struct reading *reading, struct fg_error *error)
{
    const uint8_t *tail = reading->line + reading->length - FG_MIN(reading->length, FRAME_TAIL);
    const uint16_t crc = add_to_crc(reading->crc, reading->line, (size_t)(tail - reading->line));

    if (!--reading->frames_left)
        reading->stage = FOOTER;
    if (!reading->has_crcs)
        return true;
    if (tail == reading->line)
        return fg_fail(error, FG_BAD_IMAGE, "the frame is cut short, or frames are missing");
    if (reading->is_crc_known && crc != fg_little_endian(tail, 2))
        return fg_fail(error, FG_BAD_IMAGE,
                       "bad checksum: the frame says %04" PRIX32 ", but its bytes give %04X",
                       fg_little_endian(tail, 2), crc);
    reading->crc = add_to_crc(0, tail + 2, FRAME_TAIL - 2);
    reading->is_crc_known = true;
    return true;
}

/* Once the last frame is lost, the line that closes the frames passes for one. */
static bool is_end_of_frames(const struct reading *reading)
{
    return reading->length == 20 && fg_bytes_are(reading->line, 18, 0xFF);
}

static bool take_line(struct reading *reading, struct fg_error *error)
{
    const uint8_t *line = reading->line;

    if (reading->stage == FRAMES && is_end_of_frames(reading))
        return fg_fail(error, FG_BAD_IMAGE, "%" PRIu32 " frames are missing", reading->frames_left);
    if (reading->stage == FRAMES)
        return take_frame(reading, error);
    if (reading->stage == COMMANDS || reading->stage == UNKNOWN_COMMANDS) {
        take_command(reading);
    } else if (reading->stage == FOOTER) {
        if (reading->length == 4 && (line[0] & ~WITHOUT_CRC) == DONE)
            reading->stage = ENDED;
    } else if (reading->length >= 2 && memcmp(line + reading->length - 2, SYNC, 2) == 0 &&
               fg_bytes_are(line, reading->length - 2, 0xFF)) {
        reading->stage = COMMANDS;
        reading->commands = reading->crc = 0;
    }
    return true;
}

static bool check_end(const struct reading *reading, struct fg_error *error)
{
    if (reading->stage == PREAMBLE)
        return fg_fail(error, FG_BAD_IMAGE, "the file has no line with the sync word A5C3");
    if (reading->stage == FRAMES)
        return fg_fail(error, FG_BAD_IMAGE, "the file is cut short: %" PRIu32 " frames are missing",
                       reading->frames_left);
    return (reading->stage != FOOTER && (reading->stage != COMMANDS || !reading->commands)) ||
           fg_fail(error, FG_BAD_IMAGE, "the file is cut short: it lacks its last command");
}

bool fg_parse_gowin(struct fg_parser *parser, struct fg_error *error)
{
    struct reading reading = {parser};

    for (uint64_t address = 0; read_line(&reading, error); address += reading.length) {
        if (!reading.length)
            return check_end(&reading, error);
        if (!take_line(&reading, error) ||
            !fg_parser_emit(parser, address, reading.line, reading.length, error))
            return false;
    }
    return false;
}
