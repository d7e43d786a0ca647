/* Reaching a field through its description. For model/ alone. */
#pragma once

#include "model/model.h"

/* Every list has this layout, whatever its items. */
struct __attribute__((may_alias)) any_list {
    char *items;
    size_t count;
};

typedef void *__attribute__((may_alias)) any_child;
typedef unsigned __attribute__((may_alias)) any_choice;

#define AT(type, message, field) (*(type *)((char *)(message) + (field)->offset))

static inline bool *has_flag_of(const struct field *field, const void *message)
{
    return (bool *)((char *)message + field->has_offset);
}

static inline bool model_shows(const struct field *field, const void *message, enum role role)
{
    return role == ROLE_ENGINEER ||
           !((field->flags & CONTENTS) ||
             ((field->flags & KEYED) && ((const struct unit *)message)->provisioned));
}
