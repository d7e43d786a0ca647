#include "support/system.h"

#include "base/text.h"
#include "support/alloc.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>

#define MAX_NAME 64
#define MAX_LABEL 200

static int64_t clock_ms(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int64_t wall_ms(void)
{
    return clock_ms(CLOCK_REALTIME);
}

int64_t monotonic_ms(void)
{
    return clock_ms(CLOCK_MONOTONIC);
}

void time_format(int64_t ms, char text[TIME_TEXT_SIZE])
{
    time_t seconds = (time_t)(ms / 1000);
    struct tm parts;
    size_t length = strftime(text, TIME_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));

    snprintf(text + length, TIME_TEXT_SIZE - length, ".%03dZ", (int)(ms % 1000));
}

bool time_parse(const char *text, int64_t *ms)
{
    struct tm parts = {0};
    struct tm zone = {0};
    const char *rest = strptime(text, "%Y-%m-%dT%H:%M:%S", &parts);
    int fraction_ms = 0;

    if (rest && *rest == '.')
        for (int scale = 100; isdigit((unsigned char)*++rest); scale /= 10)
            fraction_ms += (*rest - '0') * scale;
    rest = rest ? strptime(rest, "%z", &zone) : NULL;
    *ms = ((int64_t)timegm(&parts) - zone.tm_gmtoff) * 1000 + fraction_ms;
    return rest && !*rest && *ms >= 0;
}

void random_bytes(void *bytes, size_t length)
{
    while (getrandom(bytes, length, 0) != (ssize_t)length)
        if (errno != EINTR)
            abort();
}

char *random_hex(size_t byte_count)
{
    FG_AUTO_FREE uint8_t *bytes = xcalloc(byte_count, 1);

    random_bytes(bytes, byte_count);
    return xhex(bytes, byte_count);
}

bool cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, int64_t deadline_ms)
{
    const struct timespec deadline = {(time_t)(deadline_ms / 1000),
                                      (long)(deadline_ms % 1000) * 1000000};

    return pthread_cond_clockwait(cond, mutex, CLOCK_MONOTONIC, &deadline) != ETIMEDOUT;
}

void bell_ring(struct bell *bell)
{
    LOCKED(&bell->mutex);

    bell->has_rung = true;
    pthread_cond_signal(&bell->cond);
}

bool bell_wait(struct bell *bell, int64_t duration_ms)
{
    LOCKED(&bell->mutex);
    int64_t deadline_ms = monotonic_ms() + duration_ms;

    while (!bell->has_rung)
        if (!cond_wait_until(&bell->cond, &bell->mutex, deadline_ms))
            return false;
    bell->has_rung = false;
    return true;
}

bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *context,
                  struct fg_error *error)
{
    pthread_attr_t attributes;
    char short_name[16];
    int failure;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_SIZE);
    failure = pthread_create(thread, &attributes, run, context);
    pthread_attr_destroy(&attributes);
    if (failure)
        return fg_fail(error, FG_NO_MEMORY, "cannot start a thread: %s", strerror(failure));
    snprintf(short_name, sizeof(short_name), "%s", name);
    pthread_setname_np(*thread, short_name);
    return true;
}

/* The journal adds the time itself, and reads the priority from a prefix. */
/* The variable alone may be inherited, as by a desktop's terminal. */
static bool is_journal(void)
{
    struct stat info;
    char identity[48];

    if (fstat(STDERR_FILENO, &info) < 0)
        return false;
    snprintf(identity, sizeof(identity), "%ju:%ju", (uintmax_t)info.st_dev, (uintmax_t)info.st_ino);
    return text_equal(getenv("JOURNAL_STREAM"), identity);
}

void log_line(int priority, const char *format, ...)
{
    static const char *const words[] = {[LOG_ERR] = "error: ", [LOG_WARNING] = "warning: "};
    char message[900];
    char now[TIME_TEXT_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    for (char *at = message; *at; at++)
        if (iscntrl((unsigned char)*at))
            *at = '?';
    time_format(wall_ms(), now);
    if (is_journal())
        fprintf(stderr, "<%d>%s\n", priority, message);
    else
        fprintf(stderr, "%s %s%s\n", now, priority <= LOG_WARNING ? words[priority] : "", message);
}

bool name_check(const char *name, const char *what, struct fg_error *error)
{
    size_t length = 0;

    if (!name || !*name)
        return fg_fail(error, FG_INVALID_ARGUMENT, "%s needs a name", what);
    while (isalnum((unsigned char)name[length]) ||
           (length && name[length] && strchr("._-", name[length])))
        length++;
    return (!name[length] && length <= MAX_NAME) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "\"%.80s\" cannot name %s: use up to %d letters, digits, '.', '_' and '-', "
                   "starting with a letter or digit",
                   name, what, MAX_NAME);
}

bool label_check(const char *label, const char *what, struct fg_error *error)
{
    return !label || (strlen(label) <= MAX_LABEL && fg_text_is_plain(label)) ||
           fg_fail(error, FG_INVALID_ARGUMENT, "%s must be one line of at most %d bytes of UTF-8",
                   what, MAX_LABEL);
}
