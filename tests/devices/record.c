#include "record.h"

#include <fcntl.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/stat.h>

void *record_map(const char *path, size_t size)
{
    FG_AUTO_CLOSE int fd = open(path, O_RDWR | O_CLOEXEC);
    struct stat status;
    void *map;

    if (fd < 0 || fstat(fd, &status) < 0 ||
        (status.st_size < (off_t)size && ftruncate(fd, (off_t)size) < 0))
        return NULL;
    map = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    return map == MAP_FAILED ? NULL : map;
}

void record_violate(struct device_record *record, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(record->last_violation, sizeof(record->last_violation), format, arguments);
    va_end(arguments);
    record->violations++;
}

uint64_t record_one_way_ns(const struct device_record *record)
{
    return (uint64_t)record->latency_us * 500;
}

static bool count_down(_Atomic int64_t *countdown)
{
    return *countdown > 0 && atomic_fetch_sub(countdown, 1) == 1;
}

enum operation_fate record_operation(struct device_record *record)
{
    const bool is_refused = count_down(&record->nak_in);

    record->operations++;
    if (count_down(&record->mute_in))
        record->is_mute = true;
    if (count_down(&record->unplug_in))
        return OPERATION_UNPLUGS;
    if (record->is_mute)
        return OPERATION_MUTED;
    return is_refused ? OPERATION_REFUSED : OPERATION_RUNS;
}

int64_t record_answer(struct device_record *record, size_t length)
{
    record->answers++;
    return length && count_down(&record->garble_in)
               ? (int64_t)((uint64_t)record->garble_at % length)
               : -1;
}

size_t record_garble(const struct device_record *record, uint8_t *bytes, size_t length, int64_t at)
{
    if (at < 0 || (uint64_t)at >= length)
        return length;
    switch ((int)record->garble_kind) {
    case GARBLE_DROP:
        memmove(bytes + at, bytes + at + 1, length - (size_t)at - 1);
        return length - 1;
    case GARBLE_INSERT:
        memmove(bytes + at + 1, bytes + at, length - (size_t)at);
        bytes[at] = (uint8_t)record->garble_byte;
        return length + 1;
    default:
        bytes[at] ^= (uint8_t)record->garble_byte;
        return length;
    }
}
