/* INI text through inih, with what it lacks: line numbers, and sections that have no keys. */
#pragma once

#include "base/error.h"

struct ini_handler {
    bool (*section)(void *context, char *name, unsigned line, struct fg_error *error);
    /* The key is in lower case, and comes once in its section. The value is not empty. */
    bool (*value)(void *context, const char *key, const char *value, struct fg_error *error);
    void *context;
};

/* An error starts with its line. */
bool ini_text_parse(const char *text, const struct ini_handler *handler, struct fg_error *error);

/* Reads a file in any of the encodings of fg_text_decode. */
bool ini_file_read(const char *path, char **text, struct fg_error *error);
