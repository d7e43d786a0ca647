/* Files on their way to and from the station. */
#pragma once

#include "cli.h"

/*
 * Gives the station's account of the image, in `format` unless that is NULL. Unless `is_forced`,
 * one that it has in that format is not sent again.
 */
enum exit_status upload_image(struct cli *cli, const char *path, const char *format, bool is_forced,
                              json_t **image);

/* Sends a file as the body of a POST, and gives the answer. */
enum exit_status upload_file(struct cli *cli, const char *route, const char *name, json_t *query,
                             const char *path, json_t **answer);

/* Replaces `path` only once the whole file has come. "-" is standard output. */
enum exit_status download_file(struct cli *cli, const char *route, const char *name, json_t *query,
                               const char *path);

/* "BIN", "HEX" or "SREC", as --format or else the name's ending says. NULL after a refusal. */
const char *format_of_output(const struct cli *cli, const char *path);

/* A text file in any of the encodings of fg_text_decode, as a string to free. NULL on failure. */
char *read_text_file(const char *path);
/* The same, parsed. It must be a request: an object, with no value left empty. */
json_t *read_json_file(const char *path);
