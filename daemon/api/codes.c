#include "api/codes.h"

enum code code_of(enum fg_reason reason)
{
    switch (reason) {
    case FG_OK:
        return CODE_OK;
    case FG_NOT_FOUND:
        return CODE_NOT_FOUND;
    case FG_ALREADY_EXISTS:
        return CODE_ALREADY_EXISTS;
    case FG_IN_USE:
    case FG_SOCKET_OFFLINE:
    case FG_NO_CHIP:
        return CODE_FAILED_PRECONDITION;
    case FG_LIMIT_EXCEEDED:
    case FG_NO_MEMORY:
        return CODE_RESOURCE_EXHAUSTED;
    case FG_PERMISSION_DENIED:
        return CODE_PERMISSION_DENIED;
    case FG_UNAUTHENTICATED:
        return CODE_UNAUTHENTICATED;
    case FG_UNAVAILABLE:
        return CODE_UNAVAILABLE;
    case FG_UNIMPLEMENTED:
        return CODE_UNIMPLEMENTED;
    case FG_STORAGE_ERROR:
        return CODE_INTERNAL;
    default:
        return CODE_INVALID_ARGUMENT;
    }
}

struct refusal refusal_of(const struct fg_error *error, unsigned *status)
{
    static const struct {
        const char *name;
        unsigned status;
    } rows[] = {
        [CODE_OK] = {"ok", 200},
        [CODE_INVALID_ARGUMENT] = {"invalid_argument", 400},
        [CODE_NOT_FOUND] = {"not_found", 404},
        [CODE_ALREADY_EXISTS] = {"already_exists", 409},
        [CODE_PERMISSION_DENIED] = {"permission_denied", 403},
        [CODE_RESOURCE_EXHAUSTED] = {"resource_exhausted", 429},
        [CODE_FAILED_PRECONDITION] = {"failed_precondition", 409},
        [CODE_UNIMPLEMENTED] = {"unimplemented", 501},
        [CODE_INTERNAL] = {"internal", 500},
        [CODE_UNAVAILABLE] = {"unavailable", 503},
        [CODE_UNAUTHENTICATED] = {"unauthenticated", 401},
    };
    const enum code code = code_of(error->reason);

    *status = rows[code].status;
    return (struct refusal){(char *)rows[code].name, (char *)error->message,
                            (char *)fg_reason_name(error->reason)};
}
