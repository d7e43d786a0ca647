/* The two ways in which a message travels. */
#pragma once

#include "model/model.h"

enum codec { CODEC_JSON, CODEC_BINARY, CODEC_COUNT };

/* A request's limit, apart from a file in it. */
#define MAX_MESSAGE_BYTES FG_MIB

enum sender {
    FROM_CLIENT, /* unknown fields and those that the station sets are refused by name */
    FROM_PEER,   /* unknown fields are refused, and those that the station sets are skipped */
    FROM_STORE,
};

/* Each adds the message to `out`, less what this role may not see. */
void model_write_json(struct buffer *out, enum role role, const struct type *type,
                      const void *message);
void model_write_binary(struct buffer *out, enum role role, const struct type *type,
                        const void *message);

static inline void model_write(struct buffer *out, enum codec codec, enum role role,
                               const struct type *type, const void *message)
{
    (codec == CODEC_JSON ? model_write_json : model_write_binary)(out, role, type, message);
}
