/* Cuts a call's incoming bytes into its messages, and undoes their gzip, in pieces of any size. */
#pragma once

#include "api/codes.h"
#include "api/envelope.h"

struct deframer {
    uint32_t limit; /* of one message, after gzip */
    bool takes_gzip;
    bool takes_many;
    /* Gets the present message in pieces, and then is told of its end. */
    bool (*take)(void *context, const uint8_t *bytes, size_t length, struct fg_error *error);
    bool (*end)(void *context, struct fg_error *error);
    void *context;

    uint8_t head[ENVELOPE_HEAD_SIZE];
    size_t head_length;
    uint32_t left; /* on the wire */
    uint32_t size; /* after gzip, so far */
    struct z_stream_s *inflater;
    bool is_inflated;
    unsigned messages;
    bool is_broken; /* the failure is one of the protocol, and not of what the message says */
};

bool deframer_add(struct deframer *self, const uint8_t *bytes, size_t length,
                  struct fg_error *error);
/* At the request's end. */
bool deframer_finish(struct deframer *self, struct fg_error *error);
void deframer_free(struct deframer *self);

static inline bool deframer_is_between_messages(const struct deframer *self)
{
    return !self->head_length;
}
