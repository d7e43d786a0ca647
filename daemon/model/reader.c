#include "model/reader.h"

void reader_enter_field(struct reader *reader, size_t end, const char *name)
{
    snprintf(reader->path + end, sizeof(reader->path) - end, "%s%.60s", end ? "." : "", name);
}

void reader_enter_item(struct reader *reader, size_t end, size_t index)
{
    snprintf(reader->path + end, sizeof(reader->path) - end, "[%zu]", index);
}

bool reader_expect(struct reader *reader, const char *what)
{
    return fg_fail(reader->error, FG_INVALID_ARGUMENT, "%s must be %s",
                   reader->path[0] ? reader->path : "the body", what);
}

/* An unset variable in a script must not turn into a default, such as the whole chip. */
bool reader_refuse_empty(struct reader *reader, const char *wanted)
{
    return fg_fail(reader->error, FG_INVALID_ARGUMENT, "%s is empty: give %s", reader->path,
                   wanted);
}

bool reader_refuse_empty_region(struct reader *reader)
{
    return reader_refuse_empty(reader, "a region's name, or addresses in its place");
}

bool reader_refuse_output(struct reader *reader)
{
    return fg_fail(reader->error, FG_INVALID_ARGUMENT, "%s is set by the station: leave it out",
                   reader->path);
}

bool reader_check_alone(struct reader *reader, const struct type *type, const void *message)
{
    const struct field *chosen = model_chosen(type, message);

    return !chosen || fg_fail(reader->error, FG_INVALID_ARGUMENT, "%s cannot stand beside %s",
                              reader->path, camel_case(chosen->name, false).text);
}

bool reader_choose(struct reader *reader, const struct field *field, const char *text,
                   any_choice *value)
{
    const char *const *choices = field->choices();

    *value = (unsigned)choice_parse(choices, text);
    if (*value || text_equal(text, ""))
        return true;
    reader_expect(reader, "one of");
    while (*++choices)
        fg_error_append(reader->error, " %s%s", *choices, choices[1] ? "," : "");
    return false;
}
