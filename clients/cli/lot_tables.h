/* Recipes and lots, for a terminal. */
#pragma once

#include "cli.h"

void print_recipes(json_t *answer);
void print_recipe(json_t *recipe);
void print_lots(json_t *answer);
void print_lot(json_t *lot);
