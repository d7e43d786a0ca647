#include "api/api.h"

#include "access/audit.h"
#include "access/tokens.h"
#include "model/json.h"

#include <ctype.h>
#include <sys/stat.h>

#define AUDITED_BYTES 2000
/* Of the requests that run, as structs. A usual one is never refused for what others take. */
#define REQUEST_BUDGET (16 * FG_MIB)
#define LIGHT_REQUEST (64 * FG_KIB)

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

const struct method *method_find(const char *name)
{
    for (const struct method *method = methods; method->name; method++)
        if (toupper((unsigned char)*method->name) == *name &&
            strcmp(camel_case(method->name, true).text, name) == 0)
            return method;
    return NULL;
}

bool call_require(const struct call *call, enum role role, const char *what, struct fg_error *error)
{
    return call->caller.role >= role ||
           fg_fail(error, FG_PERMISSION_DENIED, "%s needs the role %s, and this token has %s", what,
                   role_choices()[role], role_choices()[call->caller.role]);
}

const char *call_owner(const struct call *call)
{
    return call->caller.role == ROLE_ENGINEER ? NULL : call->caller.name;
}

static void audit(struct call *call, const struct method *method, char *request, char *result,
                  enum fg_reason outcome)
{
    audit_add(call->station->store,
              &(struct audit_entry){0, call->caller.name, call->address,
                                    camel_case(method->name, true).text, request, .result = result},
              outcome);
}

bool call_authorize(struct call *call, const struct method *method, struct fg_error *error)
{
    if (call_require(call, method->role, camel_case(method->name, true).text, error))
        return true;
    audit(call, method, NULL, NULL, error->reason);
    return false;
}

/* A resource's first field is its ID or its name. */
static char *name_of(const struct type *type, void *message)
{
    return type->fields->name && type->fields->kind == KIND_string ? *(char **)message : NULL;
}

/* The headers were let in, and a client can make its body take hours. */
static bool check_login(const struct call *call, struct fg_error *error)
{
    struct store *store = call->station->store;

    return call->token_changes == *store_token_changes(store) ||
           !tokens_is_revoked(store, call->caller.name) ||
           fg_fail(error, FG_UNAUTHENTICATED, "the login has ended while the request was coming");
}

static bool invoke(struct call *call, const struct method *method, void *request, void *response,
                   struct fg_error *error)
{
    /* Renewals come every few seconds, and would push all else out of the log. */
    const bool is_audited = method->role > ROLE_VIEWER && method->handle != handle_renew_lease;
    FG_AUTO_FREE char *json = is_audited ? model_to_json(method->request(), request) : NULL;
    bool ok = check_login(call, error) && method->handle(call, request, response, error);

    if (!json)
        return ok;
    fleet_notice(call->fleet);
    json[strnlen(json, AUDITED_BYTES)] = '\0';
    audit(call, method, json, ok ? name_of(method->response(), response) : NULL,
          ok ? FG_OK : error->reason);
    return ok;
}

/* A binding counts a request's bytes, but as structs it may be a hundred times as large. */
bool call_invoke(struct call *call, const struct method *method, void *request, void *response,
                 struct fg_error *error)
{
    atomic_size_t *held = &call->station->request_weight;
    const size_t weight = model_weight(method->request(), request);
    const size_t total = atomic_fetch_add(held, weight) + weight;
    const bool ok =
        weight <= LIGHT_REQUEST || total <= FG_MAX(REQUEST_BUDGET, weight)
            ? invoke(call, method, request, response, error)
            : fg_fail(error, FG_LIMIT_EXCEEDED, "too many large requests are under way: try again");

    *held -= weight;
    return ok;
}

void call_end(struct call *call)
{
    token_clear(&call->caller);
    text_replace(&call->address, NULL);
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
