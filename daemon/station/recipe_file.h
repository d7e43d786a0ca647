/* A recipe and its images as one JSON file. The images pass through in pieces, never whole. */
#pragma once

#include "unit/supplies.h"

bool recipe_file_write(const struct supplies *supplies, const struct recipe *recipe,
                       struct temp_file *out, struct fg_error *error);

/* Stores the file's images and saves its recipe, under the request's name if it has one. */
bool recipe_file_read(const struct supplies *supplies, int fd,
                      const struct import_recipe_request *request, struct recipe *recipe,
                      struct fg_error *error);
