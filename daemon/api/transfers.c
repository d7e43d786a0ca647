#include "api/transfers.h"

#include "library/library.h"

bool upload_add(void *context, size_t index, const uint8_t *bytes, size_t length,
                struct fg_error *error)
{
    struct temp_file *file = &((struct call *)context)->upload;

    if (index)
        return fg_fail(error, FG_INVALID_ARGUMENT, "data is given twice");
    if (file->size + length > MAX_IMAGE_BYTES)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "data is larger than the limit of %u MiB",
                       MAX_IMAGE_BYTES / FG_MIB);
    return temp_file_write(file, bytes, length, error);
}

struct binary_unpacker upload_unpacker(struct call *call, const struct method *method,
                                       struct buffer *rest)
{
    return (struct binary_unpacker){model_file_field(method->request())->number, upload_add, call,
                                    rest};
}

bool download_add_head(const struct call *call, const struct file *file, struct buffer *head,
                       struct fg_error *error)
{
    model_write_binary(head, call->caller.role, file_type(), file);
    pb_put_head(head, model_file_field(file_type())->number, call->download.length);
    return head->length + call->download.length <= INT32_MAX ||
           fg_fail(error, FG_LIMIT_EXCEEDED,
                   "the file is larger than the 2 GiB that protobuf can carry: get it over REST");
}

ssize_t download_read(const struct buffer *head, const struct download *download, uint64_t position,
                      void *out, size_t room)
{
    size_t count;

    if (position < head->length) {
        count = FG_MIN(room, head->length - (size_t)position);
        memcpy(out, head->bytes + position, count);
        return (ssize_t)count;
    }
    position -= head->length;
    count = (size_t)FG_MIN(room, download->length - position);
    if (count &&
        pread(download->fd, out, count, (off_t)(download->start + position)) != (ssize_t)count)
        return -1;
    return (ssize_t)count;
}
