/* A recipe and its images as one JSON file. The images pass through in pieces, never whole. */
#pragma once

#include "unit/supplies.h"

bool recipe_file_write(const struct supplies *supplies, const struct recipe *recipe,
                       struct temp_file *out, struct fg_error *error);

/* Stores the file's images and saves its recipe, under `name` unless that is NULL. */
bool recipe_file_read(const struct supplies *supplies, int fd, const char *name,
                      struct recipe *recipe, struct fg_error *error);
