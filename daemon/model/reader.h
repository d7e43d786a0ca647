/* What the readers of both codecs share: the place in the message, and the refusals. */
#pragma once

#include "model/codec.h"
#include "model/field_access.h"

struct reader {
    enum sender sender;
    struct fg_error *error;
    char path[200]; /* "steps[0].write.image" */
};

/* Each replaces what the path has after its first `end` characters. */
void reader_enter_field(struct reader *reader, size_t end, const char *name);
void reader_enter_item(struct reader *reader, size_t end, size_t index);

/* These are all false. */
bool reader_expect(struct reader *reader, const char *what);
bool reader_refuse_empty(struct reader *reader, const char *wanted);
bool reader_refuse_empty_region(struct reader *reader);
bool reader_refuse_output(struct reader *reader);

/* Fails if the message has one of its ONE_OF fields already. */
bool reader_check_alone(struct reader *reader, const struct type *type, const void *message);
/* "" is no choice. NULL is refused. */
bool reader_choose(struct reader *reader, const struct field *field, const char *text,
                   any_choice *value);
