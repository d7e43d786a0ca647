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
/* The line that closes the frames: 18 bytes of FF, and a CRC like a frame's. */
#define CLOSING_BYTES 20
/* So many known commands make a header that frames must follow. */
#define HEADER_COMMANDS 4

enum { CHECK_ID = 0x06, DONE = 0x08, LOAD_FRAMES = 0x3B, SPI_ADDRESS = 0x52 };
enum stage { PREAMBLE, COMMANDS, UNKNOWN_COMMANDS, FRAMES, CLOSING, FOOTER, ENDED };

struct reading {
    struct fg_parser *parser;
    enum stage stage;
    size_t known_commands;
    uint32_t frames_left;
    uint16_t crc;
    bool has_crcs;
    bool is_crc_known;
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

static bool is_known_command(uint8_t command, size_t length)
{
    static const uint8_t others[] = {0x0B, 0x10, 0x12, LOAD_FRAMES, 0x51, SPI_ADDRESS, 0x62};

    if (command == CHECK_ID)
        return length == 8;
    return (length == 4 || length == 8) && memchr(others, command, sizeof(others));
}

static void take_command(struct reading *reading)
{
    const uint8_t *line = reading->line;
    const uint8_t command = line[0] & ~WITHOUT_CRC;

    if (is_known_command(command, reading->length))
        reading->known_commands++;
    else
        reading->stage = UNKNOWN_COMMANDS;
    /* Nothing tells what a GW5 part's first CRC covers, or whether padding counts toward one. */
    if ((command == CHECK_ID && reading->length == 8 && line[5] != 0) ||
        fg_bytes_are(line, reading->length, 0xFF))
        reading->is_crc_known = false;
    if (command != SPI_ADDRESS)
        reading->crc = add_to_crc(reading->crc, line, reading->length);
    if (command != LOAD_FRAMES || reading->length != 4 || reading->is_encrypted)
        return;
    reading->has_crcs = line[1] & 0x80;
    reading->frames_left = fg_big_endian(line + 2, 2);
    reading->stage = reading->frames_left ? FRAMES : FOOTER;
}

/* The CRC stands at `at` in the line. */
static bool check_crc(const struct reading *reading, size_t at, struct fg_error *error)
{
    const uint16_t crc = add_to_crc(reading->crc, reading->line, at);
    const uint32_t given = fg_little_endian(reading->line + at, 2);

    return !reading->is_crc_known || crc == given ||
           fg_fail(error, FG_BAD_IMAGE,
                   "bad checksum: the line says %04" PRIX32 ", but its bytes give %04X", given,
                   crc);
}

static bool take_frame(struct reading *reading, struct fg_error *error)
{
    const size_t data = reading->length - FG_MIN(reading->length, FRAME_TAIL);

    if (!--reading->frames_left)
        reading->stage = reading->has_crcs ? CLOSING : FOOTER;
    if (!reading->has_crcs)
        return true;
    if (!data)
        return fg_fail(error, FG_BAD_IMAGE, "the frame is cut short, or frames are missing");
    if (!check_crc(reading, data, error))
        return false;
    reading->crc = add_to_crc(0, reading->line + data + 2, FRAME_TAIL - 2);
    reading->is_crc_known = true;
    return true;
}

/* Once the last frame is lost, the line that closes the frames passes for one. */
static bool is_end_of_frames(const struct reading *reading)
{
    return reading->length == CLOSING_BYTES && fg_bytes_are(reading->line, CLOSING_BYTES - 2, 0xFF);
}

static bool take_line(struct reading *reading, struct fg_error *error)
{
    const uint8_t *line = reading->line;

    if (reading->stage == FRAMES && is_end_of_frames(reading))
        return fg_fail(error, FG_BAD_IMAGE, "%" PRIu32 " frames are missing", reading->frames_left);
    if (reading->stage == FRAMES)
        return take_frame(reading, error);
    if (reading->stage == CLOSING) {
        reading->stage = FOOTER;
        if (reading->length == CLOSING_BYTES)
            return check_crc(reading, CLOSING_BYTES - 2, error);
    }
    if (reading->stage == COMMANDS || reading->stage == UNKNOWN_COMMANDS) {
        take_command(reading);
    } else if (reading->stage == FOOTER) {
        if (reading->length == 4 && (line[0] & ~WITHOUT_CRC) == DONE)
            reading->stage = ENDED;
    } else if (reading->length >= 2 && memcmp(line + reading->length - 2, SYNC, 2) == 0 &&
               fg_bytes_are(line, reading->length - 2, 0xFF)) {
        reading->stage = COMMANDS;
        reading->known_commands = reading->crc = 0;
        reading->is_crc_known = true;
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
    if (reading->stage == UNKNOWN_COMMANDS)
        return reading->is_encrypted || reading->known_commands < HEADER_COMMANDS ||
               fg_fail(error, FG_BAD_IMAGE, "the file lacks the command that loads the frames");
    return reading->stage == ENDED || (reading->stage == COMMANDS && !reading->known_commands) ||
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
