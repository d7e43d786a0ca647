/* Small helpers that every layer shares. */
#pragma once

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FG_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define FG_MIN(a, b) ((a) < (b) ? (a) : (b))
#define FG_MAX(a, b) ((a) > (b) ? (a) : (b))
#define FG_KIB 1024u
#define FG_MIB 1048576u
#define FG_MHZ 1000000u
#define FG_PRINTF(at) __attribute__((format(printf, (at), (at) + 1)))
#define FG_UNUSED __attribute__((unused))

/* How every message prints a chip address. */
#define FG_ADDR "0x%06" PRIX32

static inline void fg_cleanup_free(void *pointer)
{
    free(*(void **)pointer);
}

static inline void fg_cleanup_close(const int *fd)
{
    if (*fd >= 0)
        close(*fd);
}

static inline void fg_cleanup_fclose(FILE **file)
{
    if (*file)
        fclose(*file);
}

#define FG_AUTO_FREE __attribute__((cleanup(fg_cleanup_free)))
#define FG_AUTO_CLOSE __attribute__((cleanup(fg_cleanup_close)))
#define FG_AUTO_FCLOSE __attribute__((cleanup(fg_cleanup_fclose)))

/* Moves a pointer out of a variable that has a cleanup. */
#define FG_STEAL(pointer)                                                                          \
    ({                                                                                             \
        __typeof__(pointer) stolen = (pointer);                                                    \
        (pointer) = NULL;                                                                          \
        stolen;                                                                                    \
    })

static inline bool fg_bytes_are(const uint8_t *bytes, size_t length, uint8_t value)
{
    return length == 0 || (bytes[0] == value && memcmp(bytes, bytes + 1, length - 1) == 0);
}

/* What a data line gives when nothing drives it. */
static inline bool fg_bytes_float(const uint8_t *bytes, size_t length)
{
    return fg_bytes_are(bytes, length, 0xFF) || fg_bytes_are(bytes, length, 0x00);
}

/* The index of the first difference, or `length`. */
static inline size_t fg_bytes_differ_at(const uint8_t *a, const uint8_t *b, size_t length)
{
    size_t at = 0;

    if (memcmp(a, b, length) == 0)
        return length;
    while (at < length && a[at] == b[at])
        at++;
    return at;
}
