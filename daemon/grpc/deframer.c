#include "grpc/deframer.h"

#define ZLIB_CONST
#include <zlib.h>

#define GZIP_WINDOW_BITS (MAX_WBITS + 16)
#define PIECE_BYTES (32 * FG_KIB)

static bool refuse(struct deframer *self, const char *why, struct fg_error *error)
{
    self->is_broken = true;
    return fg_fail(error, FG_INVALID_ARGUMENT, "%s", why);
}

static bool refuse_size(const struct deframer *self, const char *when, struct fg_error *error)
{
    const bool is_small = self->limit < FG_MIB;

    return fg_fail(error, FG_LIMIT_EXCEEDED,
                   "%sthe message is larger than the limit of %" PRIu32 " %s", when,
                   self->limit / (is_small ? FG_KIB : FG_MIB), is_small ? "KiB" : "MiB");
}

void deframer_free(struct deframer *self)
{
    if (self->inflater)
        inflateEnd(self->inflater);
    free(FG_STEAL(self->inflater));
}

static bool start_message(struct deframer *self, struct fg_error *error)
{
    const bool is_compressed = self->head[0];

    self->left = envelope_length(self->head);
    self->size = 0;
    self->is_inflated = false;
    if (self->head[0] > ENVELOPE_COMPRESSED)
        return refuse(self, "a message's flag must be 0 or 1", error);
    if (is_compressed && !self->takes_gzip)
        return refuse(self, "the message is compressed, but grpc-encoding does not say gzip",
                      error);
    if (self->messages && !self->takes_many)
        return refuse(self, "this method takes exactly one message", error);
    /* Bytes that do not compress grow a little. */
    if (self->left > self->limit + (is_compressed ? self->limit / 256 : 0))
        return refuse_size(self, "", error);
    if (!is_compressed)
        return true;
    self->inflater = NEW(z_stream_s);
    return inflateInit2(self->inflater, GZIP_WINDOW_BITS) == Z_OK || fg_fail_memory(error);
}

static bool inflate_piece(struct deframer *self, const uint8_t *bytes, size_t length,
                          struct fg_error *error)
{
    z_stream *stream = self->inflater;
    uint8_t piece[PIECE_BYTES];

    stream->next_in = bytes;
    stream->avail_in = (uInt)length;
    do {
        size_t count;
        int status;

        /* A gzip file may be several in a row. */
        if (self->is_inflated)
            inflateReset(stream);
        stream->next_out = piece;
        stream->avail_out = sizeof(piece);
        status = inflate(stream, Z_NO_FLUSH);
        count = sizeof(piece) - stream->avail_out;
        self->is_inflated = status == Z_STREAM_END;
        if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
            return refuse(self, "the message is not sound gzip", error);
        if (count > self->limit - self->size)
            return refuse_size(self, "after gzip, ", error);
        self->size += (uint32_t)count;
        if (count && !self->take(self->context, piece, count, error))
            return false;
    } while (stream->avail_in || (!stream->avail_out && !self->is_inflated));
    return true;
}

static bool end_message(struct deframer *self, struct fg_error *error)
{
    if (self->inflater && !self->is_inflated)
        return refuse(self, "the message's gzip is cut short", error);
    deframer_free(self);
    self->head_length = 0;
    self->messages++;
    return self->end(self->context, error);
}

bool deframer_add(struct deframer *self, const uint8_t *bytes, size_t length,
                  struct fg_error *error)
{
    for (size_t count; length; bytes += count, length -= count) {
        if (self->head_length < ENVELOPE_HEAD_SIZE) {
            count = FG_MIN(length, ENVELOPE_HEAD_SIZE - self->head_length);
            memcpy(self->head + self->head_length, bytes, count);
            self->head_length += count;
            if (self->head_length < ENVELOPE_HEAD_SIZE)
                break;
            if (!start_message(self, error))
                return false;
        } else {
            count = FG_MIN(length, self->left);
            self->left -= (uint32_t)count;
            if (self->inflater ? !inflate_piece(self, bytes, count, error)
                               : !self->take(self->context, bytes, count, error))
                return false;
        }
        if (!self->left && !end_message(self, error))
            return false;
    }
    return true;
}

bool deframer_finish(struct deframer *self, struct fg_error *error)
{
    if (self->head_length)
        return refuse(self, "the request ends inside a message", error);
    return self->messages || self->takes_many ||
           refuse(self, "this method takes exactly one message", error);
}
