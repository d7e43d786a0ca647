#include "common/names.h"

#include "base/text.h"

#include <ctype.h>

#define MAX_NAME 64
#define MAX_LABEL 200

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
