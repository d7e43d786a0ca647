/* Files that travel in a message's `data`, as they do over Connect and gRPC. */
#pragma once

#include "api/api.h"
#include "model/binary.h"

/* An unpack_sink, whose context is the call. */
bool upload_add(void *context, size_t index, const uint8_t *bytes, size_t length,
                struct fg_error *error);
/* Sends the file in the method's request to the call's upload, and the other fields to `rest`. */
struct binary_unpacker upload_unpacker(struct call *call, const struct method *method,
                                       struct buffer *rest);

/* Adds the binary form of `file`, up to where the bytes of the call's download follow. */
bool download_add_head(const struct call *call, const struct file *file, struct buffer *head,
                       struct fg_error *error);
/* Reads from the head, and then from the download. Gives 0 at the end, and -1 on failure. */
ssize_t download_read(const struct buffer *head, const struct download *download, uint64_t position,
                      void *out, size_t room);
