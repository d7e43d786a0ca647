#include "socket/inputs.h"

#include "bus/clock.h"
#include "common/alloc.h"
#include "common/threads.h"
#include "common/times.h"

/* Of a line that chatters without end. */
#define MOST_EDGES 1000

struct input {
    const struct fg_gpio_spec *spec;
    pthread_mutex_t mutex; /* guards the rest */
    struct fg_gpio *gpio;  /* NULL while it has no users, and after a failure */
    unsigned users;
    struct debounce debounce;
    unsigned changes;
    uint64_t rose_ns;
};

struct inputs {
    pthread_mutex_t mutex;
    LIST_OF(struct input *) all;
};

bool debounce_feed(struct debounce *debounce, bool raw, uint64_t time_ns)
{
    bool changes =
        debounce->raw != debounce->level && time_ns >= debounce->since_ns + debounce->hold_ns;

    if (changes)
        debounce->level = debounce->raw;
    if (raw != debounce->raw)
        debounce->since_ns = time_ns;
    debounce->raw = raw;
    return changes;
}

struct inputs *inputs_open(void)
{
    struct inputs *inputs = NEW(inputs);

    pthread_mutex_init(&inputs->mutex, NULL);
    return inputs;
}

void inputs_close(struct inputs *inputs)
{
    LIST_EACH(input, &inputs->all)
        free(*input);
    free(inputs->all.items);
    free(inputs);
}

static struct input *find_input(struct inputs *inputs, const struct fg_gpio_spec *spec)
{
    LOCKED(&inputs->mutex);
    struct input *added;

    LIST_EACH(input, &inputs->all)
        if (fg_gpio_is_same((*input)->spec, spec))
            return *input;
    added = *LIST_ADD(&inputs->all) = NEW(input);
    *added = (struct input){spec, PTHREAD_MUTEX_INITIALIZER};
    return added;
}

struct input *input_open(struct inputs *inputs, const struct fg_gpio_spec *spec,
                         uint32_t debounce_ms, struct fg_error *error)
{
    struct input *input = find_input(inputs, spec);
    LOCKED(&input->mutex);
    bool level;

    if (!input->users) {
        input->gpio = fg_gpio_open_input(spec, error);
        if (!input->gpio || !fg_gpio_get(input->gpio, &level, error)) {
            fg_gpio_close(FG_STEAL(input->gpio));
            return NULL;
        }
        input->debounce = (struct debounce){debounce_ms * FG_NS_PER_MS, 0, level, level};
    }
    input->users++;
    return input;
}

void input_close(struct input *input)
{
    if (!input)
        return;

    LOCKED(&input->mutex);
    if (!--input->users)
        fg_gpio_close(FG_STEAL(input->gpio));
}

static void feed(struct input *input, bool raw, uint64_t time_ns)
{
    const uint64_t since_ns = input->debounce.since_ns;

    if (!debounce_feed(&input->debounce, raw, time_ns))
        return;
    input->changes++;
    if (input->debounce.level)
        input->rose_ns = since_ns;
}

bool input_read(struct input *input, struct input_reading *reading, struct fg_error *error)
{
    struct fg_clock *clock = fg_real_clock();
    LOCKED(&input->mutex);
    uint64_t time_ns;
    bool raw;

    if (!input->gpio && !(input->gpio = fg_gpio_open_input(input->spec, error)))
        return false;
    for (int i = 0; i < MOST_EDGES && fg_gpio_next_edge(input->gpio, &raw, &time_ns); i++) {
        /* Before Linux 5.7 an edge has the time of day. */
        if (time_ns > fg_clock_now_ns(clock))
            time_ns -= (uint64_t)(wall_ms() - monotonic_ms()) * FG_NS_PER_MS;
        feed(input, raw, time_ns);
    }
    time_ns = fg_clock_now_ns(clock);
    /* An idle user may not look for hours, and must not keep the others from claiming it anew. */
    if (!fg_gpio_get(input->gpio, &raw, error)) {
        fg_gpio_close(FG_STEAL(input->gpio));
        return false;
    }
    /* A level that no edge has told of yet dates from now, and the old one from before it. */
    feed(input, raw, time_ns);
    feed(input, raw, time_ns);
    *reading = (struct input_reading){input->debounce.level, input->changes, input->rose_ns};
    return true;
}
