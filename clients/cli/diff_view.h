/* Where and how a chip's bytes differ from a target: as JSON, and that as text. */
#pragma once

#include "cli.h"
#include "flash/target.h"

/*
 * Sets `bytesCompared`, `bytesDiffering`, `rangeCount` and `rowCount` in `chip`, and the first
 * `limit` of the `ranges` and `rows`. False if `actual` lacks a byte that is expected.
 */
bool diff_compare(const struct fg_target *expected, const struct fg_target *actual, size_t limit,
                  json_t *chip);

/* The ranges and the hex view. */
void diff_print_details(const json_t *chip);
