/* Who may come in. A daemon on loopback can still be reached by any page that its user has open. */
#include "access/audit.h"
#include "access/tokens.h"
#include "common/log.h"
#include "common/threads.h"
#include "common/times.h"
#include "http/exchange.h"

#include <strings.h>

/* An address may fail this often at once, and then once in each interval. */
#define BURST 10
#define INTERVAL_MS INT64_C(6000)
#define SLOTS 1024

/* Addresses that share a slot share its allowance, so that no number of them gets a fresh one. */
struct logins {
    pthread_mutex_t mutex;
    int64_t clear_ms[SLOTS]; /* when the slot's failures will have been forgiven */
};

struct logins *logins_open(void)
{
    struct logins *logins = NEW(logins);

    pthread_mutex_init(&logins->mutex, NULL);
    return logins;
}

void logins_close(struct logins *logins)
{
    free(logins);
}

/* Adds `failures`, and tells whether the address has any left. */
static bool charge(struct logins *logins, const char *address, int failures)
{
    LOCKED(&logins->mutex);
    const int64_t now_ms = monotonic_ms();
    int64_t *clear_ms;
    uint32_t hash = 0;

    while (*address)
        hash = hash * 33 + (uint8_t)*address++;
    clear_ms = &logins->clear_ms[hash % SLOTS];
    *clear_ms = FG_MAX(*clear_ms, now_ms) + failures * INTERVAL_MS;
    return *clear_ms - now_ms <= (BURST - 1) * INTERVAL_MS;
}

/* A page whose own name resolves to 127.0.0.1 is of the same origin, but gives that name here. */
static bool is_loopback_host(const char *host)
{
    const char *bracket = strrchr(host, ']');
    FG_AUTO_FREE char *with_port =
        strchr(bracket ? bracket : host, ':') ? xstrdup(host) : xprintf("%s:80", host);
    struct address address;
    struct fg_error ignored;

    return address_parse(with_port, &address, &ignored) && address_is_loopback(&address);
}

static bool is_own_origin(const char *origin, const char *host)
{
    const char *rest = strstr(origin, "://");

    return host && rest && strcasecmp(rest + 3, host) == 0;
}

static bool log_in(struct exchange *exchange)
{
    const char *header = exchange_header(exchange, "Authorization");
    const char *secret = header && strncasecmp(header, "Bearer ", 7) == 0 ? header + 7 : header;
    struct call *call = &exchange->call;

    if (secret && !charge(exchange->logins, call->address, 0))
        return fg_fail(&exchange->error, FG_LIMIT_EXCEEDED,
                       "too many logins from this address have failed: wait a few seconds");
    if (tokens_log_in(call->station->store, secret, &call->caller, &exchange->error))
        return true;
    if (secret && exchange->error.reason == FG_UNAUTHENTICATED) {
        charge(exchange->logins, call->address, 1);
        log_line(LOG_WARNING, "a login from %s failed", call->address);
        audit_add(call->station->store, &(struct audit_entry){.address = call->address, "Login"},
                  FG_UNAUTHENTICATED);
    }
    return false;
}

/* A browser never adds a token by itself, so with one the Host may be any name. */
bool login_admit(struct exchange *exchange)
{
    const char *host = exchange_header(exchange, "Host");
    const char *origin = exchange_header(exchange, "Origin");

    if (origin && !is_own_origin(origin, host))
        return fg_fail(&exchange->error, FG_PERMISSION_DENIED,
                       "a page from \"%.80s\" may not use this station", origin);
    return log_in(exchange) && (exchange->call.caller.name || !host || is_loopback_host(host) ||
                                fg_fail(&exchange->error, FG_PERMISSION_DENIED,
                                        "the Host \"%.80s\" is not a loopback address", host));
}
