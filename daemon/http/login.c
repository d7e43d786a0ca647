/* Who may come in. A daemon on loopback can still be reached by any page that its user has open. */
#include "http/exchange.h"

#include <strings.h>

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

/* A browser never adds a token by itself, so with one the Host may be any name. */
bool login_admit(struct exchange *exchange)
{
    const char *host = exchange_header(exchange, "Host");
    const char *origin = exchange_header(exchange, "Origin");

    if (origin && !is_own_origin(origin, host))
        return fg_fail(&exchange->error, FG_PERMISSION_DENIED,
                       "a page from \"%.80s\" may not use this station", origin);
    return gate_log_in(exchange->gate, exchange->call.address,
                       exchange_header(exchange, "Authorization"), NULL, &exchange->call.caller,
                       &exchange->error) &&
           (exchange->call.caller.name || !host || is_loopback_host(host) ||
            fg_fail(&exchange->error, FG_PERMISSION_DENIED,
                    "the Host \"%.80s\" is not a loopback address", host));
}
