/* Runs every test, or those whose file or name contains the argument. */
#include "check.h"

#include "rig.h"

#include <CUnit/Basic.h>
#include <stdarg.h>

struct fg_error error;

static struct {
    const char *file;
    const char *name;
    void (*test)(void);
} tests[512];
static size_t test_count;
static char context[200];
static uint64_t random_state;

void check_register(const char *file, const char *name, void (*test)(void))
{
    if (test_count == FG_COUNT(tests))
        abort();
    tests[test_count].file = strrchr(file, '/') ? strrchr(file, '/') + 1 : file;
    tests[test_count].name = name;
    tests[test_count++].test = test;
}

void check_context(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(context, sizeof(context), format, arguments);
    va_end(arguments);
}

void check_note_failure(const char *file, int line, const char *message, bool is_fatal)
{
    char text[1200];

    snprintf(text, sizeof(text), "%s [%s]", message, context);
    CU_assertImplementation(false, (unsigned)line, text, file, "", is_fatal);
}

void check_fail(const char *file, int line, const char *format, ...)
{
    char message[900];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    check_note_failure(file, line, message, true);
    abort();
}

void check_pass(void)
{
    CU_PASS("");
}

void check_equal(const char *file, int line, const char *what, int64_t actual, int64_t expected)
{
    if (actual != expected)
        check_fail(file, line, "%s is %" PRId64 " (0x%" PRIX64 "), not %" PRId64, what, actual,
                   (uint64_t)actual, expected);
    check_pass();
}

void check_text(const char *file, int line, const char *actual, const char *expected)
{
    if (strcmp(actual, expected) != 0)
        check_fail(file, line, "got \"%s\", not \"%s\"", actual, expected);
    check_pass();
}

void check_fails(const char *file, int line, bool ok, enum fg_reason reason, const char *words)
{
    if (ok)
        check_fail(file, line, "the call passed, where %s was expected", fg_reason_name(reason));
    if (error.reason != reason || !strstr(error.message, words))
        check_fail(file, line, "got %s \"%s\", not %s with \"%s\"", fg_reason_name(error.reason),
                   error.message, fg_reason_name(reason), words);
    check_pass();
}

void random_seed(uint64_t seed)
{
    random_state = seed * UINT64_C(0x9E3779B97F4A7C15) + 1;
}

uint32_t random_below(uint32_t limit)
{
    random_state = random_state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((random_state >> 32) * limit >> 32);
}

void random_fill(uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        bytes[i] = (uint8_t)random_below(256);
}

static void set_up(void)
{
    context[0] = '\0';
    random_seed(1);
}

int main(int argc, char **argv)
{
    CU_pSuite suite = NULL;
    bool has_failed;

    CU_initialize_registry();
    for (size_t i = 0; i < test_count; i++) {
        if (argc > 1 && !strstr(tests[i].file, argv[1]) && !strstr(tests[i].name, argv[1]))
            continue;
        if (!suite || strcmp(suite->pName, tests[i].file) != 0)
            suite =
                CU_add_suite_with_setup_and_teardown(tests[i].file, NULL, NULL, set_up, rig_stop);
        CU_add_test(suite, tests[i].name, tests[i].test);
    }
    CU_basic_run_tests();
    has_failed = CU_get_number_of_failure_records() || !CU_get_number_of_tests_run();
    CU_cleanup_registry();
    return has_failed;
}
