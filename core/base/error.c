#include "base/error.h"

#include <stdarg.h>

const char *fg_reason_name(enum fg_reason reason)
{
#define NAME(name) #name,
    static const char *const names[] = {FG_REASONS(NAME)};
#undef NAME

    return names[reason];
}

void fg_error_set(struct fg_error *error, enum fg_reason reason, const char *format, ...)
{
    va_list arguments;

    error->reason = reason;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof(error->message), format, arguments);
    va_end(arguments);
}

void fg_error_prefix(struct fg_error *error, const char *format, ...)
{
    struct fg_error inner = *error;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(error->message, sizeof(error->message) / 2, format, arguments);
    va_end(arguments);
    fg_error_append(error, ": %s", inner.message);
}

void fg_error_append(struct fg_error *error, const char *format, ...)
{
    size_t used = strlen(error->message);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(error->message + used, sizeof(error->message) - used, format, arguments);
    va_end(arguments);
}
