/* Messages to and from the proto3 JSON mapping. */
#pragma once

#include "model/codec.h"

/* Compact JSON, which the caller frees. Bytes that are not UTF-8 become U+FFFD. */
char *model_to_json(const struct type *type, const void *message);

/* The same, less what this role may not see. */
char *model_to_json_for(enum role role, const struct type *type, const void *message);

/* Sets the fields that the text has. Clear the message afterwards, whether or not this succeeds. */
bool model_from_json(const struct type *type, void *message, const char *text, size_t length,
                     enum sender sender, struct fg_error *error);

/* Sets one field from a URL's path or query. */
bool model_set_text(const struct type *type, void *message, const char *name, const char *text,
                    struct fg_error *error);
