/* Messages from protobuf's binary form. */
#pragma once

#include "model/codec.h"
#include "model/json_files.h"
#include "model/protobuf.h"

/*
 * Sets the fields that the bytes have. Clear the message afterwards, whether or not this succeeds.
 * As protobuf's clients expect, a field is refused for being unknown only inside a job or a recipe.
 */
bool model_from_binary(const struct type *type, void *message, const void *bytes, size_t length,
                       enum sender sender, struct fg_error *error);

/* The field that holds a whole file, or NULL. */
const struct field *model_file_field(const struct type *type);

/* Takes a message that has a file in it piece by piece, so that the file is never held. */
struct binary_unpacker {
    unsigned number; /* of the file's field */
    unpack_sink *sink;
    void *context;
    struct buffer *rest; /* gets the other fields, up to MAX_MESSAGE_BYTES */

    uint8_t head[2 * PB_MAX_VARINT];
    size_t head_length;
    uint64_t left; /* of the present field's bytes */
    bool is_in_file;
    size_t files;
    size_t groups;
};

bool binary_unpack(struct binary_unpacker *self, const uint8_t *bytes, size_t length,
                   struct fg_error *error);
/* Fails if the message has ended inside a field. */
bool binary_unpack_end(const struct binary_unpacker *self, struct fg_error *error);
