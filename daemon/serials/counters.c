#include "serials/counters.h"

#include "serials/pattern.h"
#include "serials/record.h"
#include "store/gaps.h"
#include "store/serials.h"

/* Enough for two serials on every socket. */
#define FREE_NUMBERS_AHEAD 256
#define SHORTEST_RUN 32
#define LOOKS_PER_TURN 256

bool counter_render(const struct serial_pool *counter, uint64_t number, const char *lot,
                    struct serial *line, uint64_t *most, struct fg_error *error)
{
    const struct pattern_input input = {number, lot, time(NULL)};
    AUTO_BUFFER text = {0};

    return pattern_render(text_or(counter->format, "{n}"), &input, &text, most, error) &&
           serial_of_number(number, text.bytes, counter->encoding, counter->width, line, error);
}

/* Names the serials that the counter gives in this lot and at this date. */
static char *series_of(const struct serial_pool *counter, const char *lot, uint64_t number)
{
    const char *format = text_or(counter->format, "{n}");
    struct fg_error ignored;
    AUTO_BUFFER sample = {0};
    uint64_t most;

    pattern_render(format, &(struct pattern_input){0, lot, time(NULL)}, &sample, &most, &ignored);
    return xprintf("%d %" PRIu32 " %" PRIu64 "+%" PRIu64 " %s\n%s", (int)counter->encoding,
                   counter->width, counter->step, number % counter->step, format,
                   text_or(sample.bytes, ""));
}

struct walk {
    const struct serial_pool *counter;
    const char *lot;
    char *series;
    struct gaps gaps;
};

static struct walk walk_start(struct db *db, const struct serial_pool *counter, const char *lot,
                              uint64_t number)
{
    return (struct walk){counter, lot, series_of(counter, lot, number), gaps_read(db)};
}

static void walk_end(struct walk *walk)
{
    free(walk->series);
    gaps_free(&walk->gaps);
}

#define AUTO_WALK __attribute__((cleanup(walk_end))) struct walk

/* A number that is not free is moved to the last that is known not to be. */
static bool look(const struct walk *walk, struct db *db, uint64_t *number, struct serial *line,
                 bool *is_free, struct fg_error *error)
{
    uint64_t most;

    if (!counter_render(walk->counter, *number, walk->lot, line, &most, error))
        return fg_fail_in(error, "the pool %s", walk->counter->name);
    *is_free = !db_has_serial(db, line->hex) && !gaps_have(&walk->gaps, db, line->hex);
    if (!*is_free)
        *number = gaps_end(&walk->gaps, walk->counter, db_run_end(db, walk->series, *number));
    *number = FG_MIN(*number, UINT64_MAX - walk->counter->step);
    return db_check(db, error);
}

bool counter_find(struct db *db, const struct serial_pool *counter, const char *lot, uint64_t end,
                  uint32_t *skip, uint64_t *number, struct serial *line, struct fg_error *error)
{
    AUTO_WALK walk = walk_start(db, counter, lot, *number);
    bool is_free = false;

    for (; *number <= end; *number += counter->step) {
        if (!look(&walk, db, number, line, &is_free, error))
            return false;
        if (is_free && !*skip)
            break;
        *skip -= is_free;
    }
    return true;
}

struct survey {
    struct serial_pool counter;
    char *series;
    uint64_t number;
    uint32_t free_count;
    uint64_t run_first;
    uint64_t run_looks;
    struct numbers runs; /* a first and a last for each */
};

static void end_run(struct survey *survey)
{
    if (survey->run_looks >= SHORTEST_RUN) {
        *LIST_ADD(&survey->runs) = survey->run_first;
        *LIST_ADD(&survey->runs) = survey->number - survey->counter.step;
    }
    survey->run_looks = 0;
}

/* False when there is no more to do. */
static bool survey_some(struct store *store, struct survey *survey, const char *lot)
{
    READING(db, store);
    AUTO_WALK walk = walk_start(db, &survey->counter, lot, survey->number);
    struct fg_error ignored;
    AUTO(serial, line);

    for (int i = 0; i < LOOKS_PER_TURN; i++, survey->number += survey->counter.step) {
        const uint64_t first = survey->number;
        bool is_free = false;

        if (first > counter_end(&survey->counter) || survey->free_count == FREE_NUMBERS_AHEAD ||
            !look(&walk, db, &survey->number, &line, &is_free, &ignored))
            return false;
        survey->free_count += is_free;
        if (is_free)
            end_run(survey);
        else if (!survey->run_looks++)
            survey->run_first = first;
    }
    return true;
}

static bool survey_start(struct store *store, const char *name, struct survey *survey)
{
    READING(db, store);
    const struct serial_pool *counter = &survey->counter;

    if (!db_get_pool(db, name, &survey->counter) || counter->is_list)
        return false;
    survey->number = counter->blocks.count ? counter->blocks.items[0].next : counter->next;
    return true;
}

static void note_runs(struct store *store, const struct survey *survey, const char *lot)
{
    WRITING_UNSYNCED(db, store);
    FG_AUTO_FREE char *series = series_of(&survey->counter, lot, survey->number);
    struct fg_error ignored;

    /* The date may have moved on meanwhile. */
    if (!text_equal(series, survey->series))
        return;
    for (size_t i = 0; i < survey->runs.count; i += 2)
        db_add_run(db, series, survey->runs.items[i], survey->runs.items[i + 1]);
    db_commit(db, &ignored);
}

void counter_look_ahead(struct store *store, const char *name, const char *lot)
{
    struct survey survey = {0};

    if (survey_start(store, name, &survey)) {
        survey.series = series_of(&survey.counter, lot, survey.number);
        while (survey_some(store, &survey, lot))
            continue;
        end_run(&survey);
    }
    if (survey.runs.count)
        note_runs(store, &survey, lot);
    serial_pool_clear(&survey.counter);
    free(survey.series);
    free(survey.runs.items);
}

void counters_look_ahead(struct store *store, const struct serialize_step *step, const char *lot)
{
    struct record_fields fields;

    record_fields_of(step, &fields);
    LIST_EACH(field, &fields)
        if (field->pool)
            counter_look_ahead(store, field->pool, lot);
}
