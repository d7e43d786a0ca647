/* A compare step's ranges and rows, as text. */
#pragma once

#include "cli.h"

void diff_print_details(const json_t *chip);
