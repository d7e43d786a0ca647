#include "common/random.h"

#include "common/alloc.h"

#include <errno.h>
#include <sys/random.h>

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
