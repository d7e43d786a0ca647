#include "common/log.h"

#include "common/alloc.h"
#include "common/times.h"

#include <ctype.h>
#include <stdarg.h>
#include <sys/stat.h>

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
    /* The journal adds the time itself, and reads the priority from a prefix. */
    if (is_journal())
        fprintf(stderr, "<%d>%s\n", priority, message);
    else
        fprintf(stderr, "%s %s%s\n", now, priority <= LOG_WARNING ? words[priority] : "", message);
}
