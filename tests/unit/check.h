/* Tests that register themselves, and checks that say what they saw. */
#pragma once

#include "base/error.h"

#include <CUnit/CUnit.h>

void check_register(const char *file, const char *name, void (*test)(void));

#define TEST(name)                                                                                 \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        check_register(__FILE__, #name, name);                                                     \
    }                                                                                              \
    static void name(void)

/* Where every call under test puts its error. */
extern struct fg_error error;

/* Printed with a failure: which part, seed or row of a loop it was. */
void check_context(const char *format, ...) FG_PRINTF(1);

__attribute__((noreturn)) void check_fail(const char *file, int line, const char *format, ...)
    FG_PRINTF(3);
void check_note_failure(const char *file, int line, const char *message, bool is_fatal);
void check_pass(void);

#define CHECK_THAT(condition, ...)                                                                 \
    ((condition) ? check_pass() : check_fail(__FILE__, __LINE__, __VA_ARGS__))
#define CHECK(condition) CHECK_THAT(condition, "%s", #condition)
#define CHECK_OK(call)                                                                             \
    CHECK_THAT(call, "%s: %s: %s", #call, fg_reason_name(error.reason), error.message)

#define CHECK_EQUAL(actual, expected)                                                              \
    check_equal(__FILE__, __LINE__, #actual, (int64_t)(actual), (int64_t)(expected))
#define CHECK_TEXT(actual, expected) check_text(__FILE__, __LINE__, actual, expected)
/* The call fails with this reason, and with these words in its message. */
#define CHECK_FAILS(call, reason, words) check_fails(__FILE__, __LINE__, call, reason, words)

void check_equal(const char *file, int line, const char *what, int64_t actual, int64_t expected);
void check_text(const char *file, int line, const char *actual, const char *expected);
void check_fails(const char *file, int line, bool ok, enum fg_reason reason, const char *words);

/* Seeded, and the same on every machine. */
void random_seed(uint64_t seed);
uint32_t random_below(uint32_t limit);
void random_fill(uint8_t *bytes, size_t length);
