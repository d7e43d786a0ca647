#include "grpc/gzip.h"

#include <fcntl.h>
#include <zlib.h>

#define GZIP_WINDOW_BITS (MAX_WBITS + 16)
#define MEMORY_LEVEL 8
#define PIECE_BYTES (32 * FG_KIB)

#define AUTO_DEFLATER __attribute__((cleanup(deflateEnd))) z_stream

static bool start(z_stream *stream, struct fg_error *error)
{
    return deflateInit2(stream, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW_BITS, MEMORY_LEVEL,
                        Z_DEFAULT_STRATEGY) == Z_OK ||
           fg_fail_memory(error);
}

static void add(z_stream *stream, void *bytes, size_t length, bool is_last, struct buffer *out)
{
    uint8_t piece[PIECE_BYTES];

    stream->next_in = bytes;
    stream->avail_in = (uInt)length;
    do {
        stream->next_out = piece;
        stream->avail_out = sizeof(piece);
        deflate(stream, is_last ? Z_FINISH : Z_NO_FLUSH);
        buffer_add(out, piece, sizeof(piece) - stream->avail_out);
    } while (!stream->avail_out);
}

bool gzip_message(struct buffer *message, struct fg_error *error)
{
    AUTO_DEFLATER stream = {0};
    struct buffer packed = {0};

    if (!start(&stream, error))
        return false;
    add(&stream, message->bytes, message->length, true, &packed);
    buffer_free(message);
    *message = packed;
    return true;
}

/* A message starts with its length, so the whole is made on the disk first. */
bool gzip_download(struct call *call, struct buffer *head, struct fg_error *error)
{
    AUTO_DEFLATER stream = {0};
    AUTO_BUFFER packed = {0};
    AUTO_TEMP_FILE(out);
    uint8_t piece[PIECE_BYTES];
    uint64_t position = 0;
    ssize_t count;

    if (!start(&stream, error) || !temp_file_open(call->station->store, &out, error))
        return false;
    do {
        count = download_read(head, &call->download, position, piece, sizeof(piece));
        if (count < 0)
            return fg_fail(error, FG_STORAGE_ERROR, "cannot read a file in the state folder");
        if (call->is_abandoned)
            return fg_fail(error, FG_CANCELLED, "the call was cancelled");
        position += (uint64_t)count;
        packed.length = 0;
        add(&stream, piece, (size_t)count, !count, &packed);
        if (!temp_file_write(&out, packed.bytes, packed.length, error))
            return false;
    } while (count);
    close(call->download.fd);
    call->download = (struct download){fcntl(out.fd, F_DUPFD_CLOEXEC, 0), 0, out.size};
    head->length = 0;
    return true;
}
