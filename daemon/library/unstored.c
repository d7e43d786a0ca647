#include "library/unstored.h"

#include "common/random.h"
#include "common/times.h"

#include <fcntl.h>
#include <sys/mman.h>

#define ID_BYTES 32
#define MOST_FILES 256
#define MOST_BYTES (256 * FG_MIB)
#define KEPT_MS 3600000

int unstored_open(struct fg_error *error)
{
    const int fd = memfd_create("unstored", MFD_CLOEXEC);

    if (fd < 0)
        (void)fg_fail_memory(error);
    return fd;
}

static void drop(struct unstored *unstored, struct unstored_file *file)
{
    close(file->fd);
    free(file->id);
    memmove(file, file + 1,
            (size_t)(unstored->files.items + --unstored->files.count - file) * sizeof(*file));
}

char *unstored_add(struct unstored *unstored, int fd)
{
    const struct unstored_file file = {random_hex(ID_BYTES), fd, (uint64_t)lseek(fd, 0, SEEK_END),
                                       monotonic_ms()};
    LOCKED(&unstored->mutex);
    uint64_t total = file.size;

    LIST_EACH(each, &unstored->files)
        total += each->size;
    while (unstored->files.count && (unstored->files.count >= MOST_FILES || total > MOST_BYTES)) {
        total -= unstored->files.items->size;
        drop(unstored, unstored->files.items);
    }
    *LIST_ADD(&unstored->files) = file;
    return xstrdup(file.id);
}

static struct unstored_file *find(struct unstored *unstored, const char *id)
{
    LIST_EACH(file, &unstored->files)
        if (text_equal(file->id, id))
            return file;
    return NULL;
}

int unstored_find(struct unstored *unstored, const char *id)
{
    LOCKED(&unstored->mutex);
    const struct unstored_file *file = find(unstored, id);

    return file ? fcntl(file->fd, F_DUPFD_CLOEXEC, 0) : -1;
}

void unstored_drop(struct unstored *unstored, const char *id)
{
    LOCKED(&unstored->mutex);
    struct unstored_file *file = find(unstored, id);

    if (file)
        drop(unstored, file);
}

void unstored_expire(struct unstored *unstored, int64_t now_ms)
{
    LOCKED(&unstored->mutex);

    while (unstored->files.count && now_ms - unstored->files.items->made_ms > KEPT_MS)
        drop(unstored, unstored->files.items);
}
