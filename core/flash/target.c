#include "flash/target.h"

static uint64_t end_of(const struct fg_segment *segment)
{
    return (uint64_t)segment->start + segment->length;
}

/* The first segment that ends after `address`. */
static size_t seek(const struct fg_target *target, uint32_t address)
{
    size_t low = 0;

    for (size_t high = target->count; low < high;) {
        size_t middle = low + (high - low) / 2;

        if (end_of(&target->segments[middle]) <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint32_t fg_target_overlay(const struct fg_target *target, uint32_t address, uint8_t *buffer,
                           uint32_t length)
{
    uint32_t end = address + length;
    uint32_t covered = 0;

    for (size_t i = seek(target, address); i < target->count && target->segments[i].start < end;
         i++) {
        const struct fg_segment *segment = &target->segments[i];
        uint32_t from = FG_MAX(address, segment->start);
        uint32_t count = (uint32_t)FG_MIN(end, end_of(segment)) - from;

        if (segment->data)
            memcpy(buffer + (from - address), segment->data + (from - segment->start), count);
        else
            memset(buffer + (from - address), 0xFF, count);
        covered += count;
    }
    return covered;
}

bool fg_target_touches(const struct fg_target *target, struct fg_range range)
{
    size_t first = seek(target, range.start);

    return first < target->count && target->segments[first].start < fg_range_end(range);
}

uint32_t fg_target_bytes(const struct fg_target *target)
{
    uint32_t total = 0;

    for (size_t i = 0; i < target->count; i++)
        total += target->segments[i].length;
    return total;
}

bool fg_target_check_fit(const struct fg_target *target, const struct fg_part *part,
                         struct fg_error *error)
{
    for (size_t i = 0; i < target->count; i++)
        if (!fg_part_check_fit(part, target->segments[i].start, target->segments[i].length, error))
            return false;
    return true;
}

struct fg_target fg_target_fill_gaps(const struct fg_target *target, uint32_t size,
                                     struct fg_segment *out)
{
    size_t count = 0;
    uint32_t at = 0;

    for (size_t i = 0; i <= target->count; i++) {
        uint32_t next = i < target->count ? target->segments[i].start : size;

        if (next > at)
            out[count++] = (struct fg_segment){at, next - at, NULL};
        if (i < target->count) {
            out[count++] = target->segments[i];
            at = next + target->segments[i].length;
        }
    }
    return (struct fg_target){out, count};
}

static struct fg_target combine(const struct fg_target *under, const struct fg_target *over,
                                bool keeps_over, struct fg_segment *out)
{
    size_t count = 0;
    size_t next = 0;
    uint32_t at = 0;

    for (size_t i = 0; i < under->count; i++) {
        const struct fg_segment *old = &under->segments[i];
        const uint32_t end = (uint32_t)end_of(old);

        for (at = FG_MAX(at, old->start); at < end;) {
            const uint32_t stop =
                next < over->count ? FG_MIN(over->segments[next].start, end) : end;

            if (stop > at) {
                out[count++] = (struct fg_segment){
                    at, stop - at, old->data ? old->data + (at - old->start) : NULL};
                at = stop;
                continue;
            }
            if (keeps_over)
                out[count++] = over->segments[next];
            at = FG_MAX(at, (uint32_t)end_of(&over->segments[next]));
            next++;
        }
    }
    while (keeps_over && next < over->count)
        out[count++] = over->segments[next++];
    return (struct fg_target){out, count, over->forces_erase};
}

struct fg_target fg_target_minus(const struct fg_target *under, const struct fg_target *over,
                                 struct fg_segment *out)
{
    return combine(under, over, false, out);
}

struct fg_target fg_target_merge(const struct fg_target *under, const struct fg_target *over,
                                 struct fg_segment *out)
{
    return combine(under, over, true, out);
}

struct fg_ranges fg_target_ranges(const struct fg_target *target)
{
    struct fg_ranges set = {0};

    for (const struct fg_segment *at = target->segments; at < target->segments + target->count;
         at++) {
        struct fg_range *last = &set.items[set.count - (set.count > 0)];

        if (set.count && (fg_range_end(*last) == at->start || set.count == FG_MAX_RANGES))
            last->length = at->start + at->length - last->start;
        else
            set.items[set.count++] = (struct fg_range){at->start, at->length};
    }
    return set;
}
