#include "serprog/protocol.h"

enum { WRITE_STATUS = 0x01, WRITE_STATUS_2 = 0x31 };

/*
 * In the second status byte: SRP1, which with SRP0 locks for good; the OTP lock bits; and, at
 * bit 3, the AT25DF's SLE and Macronix's one-time TB.
 */
#define ONE_WAY_BITS 0x39

/* clang-format off */
static const uint8_t harmless[] = {
    0x9F, 0x90, 0xAB, 0x5A, 0x4B, 0x77, 0x48,             /* IDs, SFDP and OTP reads */
    0x03, 0x0B, 0x1B, 0x13, 0x0C,                         /* reads */
    0x05, 0x35, 0x15, 0x65, 0x70, 0x2B, 0x3C, 0x3D,       /* status and protection reads */
    0x06, 0x04, 0x50, 0x11, 0x36, 0x39, 0x7E, 0x98,       /* write enables, and open protection */
    0x02, 0x12, 0xAD, 0xAF,                               /* programs */
    0x20, 0x21, 0x52, 0x5C, 0xD7, 0xD8, 0xDC, 0x60, 0xC7, /* erases */
    0xB7, 0xE9, 0xC5, 0xC8, 0x16, 0x17,                   /* address modes */
    0xB9, 0x66, 0x99,                                     /* sleep and reset */
};
/* clang-format on */

bool serprog_allows(const uint8_t *command, size_t length)
{
    if (!length)
        return false;
    if (command[0] == WRITE_STATUS)
        return length == 2 || (length == 3 && !(command[2] & ONE_WAY_BITS));
    if (command[0] == WRITE_STATUS_2)
        return length == 2 && !(command[1] & ONE_WAY_BITS);
    return memchr(harmless, command[0], sizeof(harmless));
}
