/* The station's answers as tables. */
#pragma once

#include "cli.h"

void print_sockets(json_t *answer);
void print_socket(json_t *socket);
void print_parts(json_t *answer);
void print_jobs(json_t *answer);
void print_unit_list(json_t *answer);
void print_images(json_t *answer);
void print_pools(json_t *answer);
void print_pool(json_t *pool);
void print_import(json_t *answer);
void print_serials(json_t *answer);
