/* JSON that carries whole files. jansson would hold each of them in memory three times over. */
#pragma once

#include "model/codec.h"

/* Gets the bytes of the `index`th file in pieces, and at least one call for each file. */
typedef bool unpack_sink(void *context, size_t index, const uint8_t *bytes, size_t length,
                         struct fg_error *error);

/*
 * Decodes the base64 string of each member named "data" into the sink, and copies all else to
 * `rest`, with "" in those strings' places. `rest` may have at most MAX_MESSAGE_BYTES.
 */
bool json_unpack_data(const char *text, size_t length, struct buffer *rest, unpack_sink *sink,
                      void *context, struct fg_error *error);
