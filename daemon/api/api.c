#include "api/api.h"

#include <sys/stat.h>

#define METHOD(name, ...)                                                                          \
    static bool handle_##name(struct call *call, void *request, void *response,                    \
                              struct fg_error *error)                                              \
    {                                                                                              \
        return api_##name(call, request, response, error);                                         \
    }
#include "api/methods.def"

const struct method methods[] = {
#define METHOD(name, in, out, role, kind, verb, path, doc)                                         \
    {#name, in##_type, out##_type, ROLE_##role, METHOD_##kind, verb, path, doc, handle_##name},
#include "api/methods.def"
    {NULL},
};

void call_end(struct call *call)
{
    temp_file_close(&call->upload);
    fg_cleanup_close(&call->download.fd);
    call->download.fd = -1;
    stream_close(FG_STEAL(call->stream));
}

bool call_send_file(struct call *call, int fd, uint64_t start, uint64_t length, struct file *file,
                    struct fg_error *error)
{
    struct stat info = {0};

    call->download.fd = fd;
    fstat(fd, &info);
    file->size = (uint64_t)info.st_size;
    if (!file->content_type)
        file->content_type = xstrdup("application/octet-stream");
    if (start > file->size)
        return fg_fail(error, FG_INVALID_ARGUMENT, "start is past the file's %" PRIu64 " bytes",
                       file->size);
    call->download.start = start;
    call->download.length = length ? FG_MIN(length, file->size - start) : file->size - start;
    return true;
}
