/* The one error convention: a function returns false and fills in a reason and a sentence. */
#pragma once

#include "base/util.h"

/* The names reach API clients and the store, so they never change. */
#define FG_REASONS(X)                                                                              \
    X(OK)                                                                                          \
    X(INVALID_ARGUMENT)                                                                            \
    X(NOT_FOUND)                                                                                   \
    X(ALREADY_EXISTS)                                                                              \
    X(IN_USE)                                                                                      \
    X(LIMIT_EXCEEDED)                                                                              \
    X(PERMISSION_DENIED)                                                                           \
    X(CONFIRMATION_REQUIRED)                                                                       \
    X(UNSUPPORTED)                                                                                 \
    X(INEXACT_RANGE)                                                                               \
    X(DOES_NOT_FIT)                                                                                \
    X(BAD_IMAGE)                                                                                   \
    X(SOCKET_OFFLINE)                                                                              \
    X(BUS_ERROR)                                                                                   \
    X(NO_CHIP)                                                                                     \
    X(UNKNOWN_PART)                                                                                \
    X(AMBIGUOUS_PART)                                                                              \
    X(WRONG_PART)                                                                                  \
    X(VOLTAGE_MISMATCH)                                                                            \
    X(CHIP_REMOVED)                                                                                \
    X(CHIP_CHANGED)                                                                                \
    X(UNSTEADY_READ)                                                                               \
    X(BUSY_TIMEOUT)                                                                                \
    X(PROGRAM_FAILED)                                                                              \
    X(ERASE_FAILED)                                                                                \
    X(VERIFY_MISMATCH)                                                                             \
    X(NOT_BLANK)                                                                                   \
    X(NOT_APPLIED)                                                                                 \
    X(PROTECTION_LOCKED)                                                                           \
    X(LOCKED_DOWN)                                                                                 \
    X(FROZEN)                                                                                      \
    X(OTP_IN_USE)                                                                                  \
    X(SERIAL_IN_USE)                                                                               \
    X(POOL_EXHAUSTED)                                                                              \
    X(CANCELLED)                                                                                   \
    X(INTERRUPTED)                                                                                 \
    X(STORAGE_ERROR)                                                                               \
    X(NO_MEMORY)                                                                                   \
    X(UNAVAILABLE)                                                                                 \
    X(UNIMPLEMENTED)                                                                               \
    X(UNAUTHENTICATED)                                                                             \
    X(POOL_HELD)                                                                                   \
    X(BYTES_NOT_RESTORED)                                                                          \
    X(IN_DOUBT)                                                                                    \
    X(LAYOUT_MISMATCH)                                                                             \
    X(BOOT_FAILED)                                                                                 \
    X(PROVIDER_FAILED)

enum fg_reason {
#define FG_REASON_VALUE(name) FG_##name,
    FG_REASONS(FG_REASON_VALUE)
#undef FG_REASON_VALUE
        FG_REASON_COUNT
};

struct fg_error {
    enum fg_reason reason;
    char message[512];
};

const char *fg_reason_name(enum fg_reason reason);

void fg_error_set(struct fg_error *error, enum fg_reason reason, const char *format, ...)
    FG_PRINTF(3);
void fg_error_prefix(struct fg_error *error, const char *format, ...) FG_PRINTF(2);
void fg_error_append(struct fg_error *error, const char *format, ...) FG_PRINTF(2);

/* Both are false, so that `return fg_fail(...)` reads as it acts. */
#define fg_fail(...) (fg_error_set(__VA_ARGS__), false)
/* Puts "context: " before the message of an error on its way up. */
#define fg_fail_in(...) (fg_error_prefix(__VA_ARGS__), false)

#define fg_fail_memory(error) fg_fail(error, FG_NO_MEMORY, "out of memory")
