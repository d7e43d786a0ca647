/* A job's result, for people and for CI. */
#pragma once

#include "cli.h"

void print_job(const json_t *job, FILE *file);
void print_warnings(const json_t *units, FILE *file);
void print_image(json_t *image);
/* Why the unit did not pass, or what its last step did. */
const char *unit_outcome(const json_t *unit);

/* A test case for each unit. */
enum exit_status write_junit(const json_t *job, const char *path);
