#include "base/text.h"
#include "config/config.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <strings.h>

bool address_parse(const char *text, struct address *address, struct fg_error *error)
{
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
                                   .ai_socktype = SOCK_STREAM};
    FG_AUTO_FREE char *copy = xstrdup(text);
    char *colon = strrchr(copy, ':');
    const char *host = copy;
    struct addrinfo *found;
    uint64_t port;

    if (colon) {
        *colon = '\0';
        if (copy[0] == '[' && colon[-1] == ']') {
            colon[-1] = '\0';
            host++;
        }
    }
    if (!colon || !fg_parse_number(colon + 1, UINT16_MAX, &port) ||
        getaddrinfo(strcasecmp(host, "localhost") ? host : "127.0.0.1", colon + 1, &hints, &found))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "\"%s\" is not an address and a port, such as 127.0.0.1:8420 or [::1]:8420",
                       text);
    memcpy(&address->storage, found->ai_addr, found->ai_addrlen);
    address->length = found->ai_addrlen;
    freeaddrinfo(found);
    return true;
}

bool address_is_loopback(const struct address *address)
{
    const struct sockaddr_in *v4 = (const void *)&address->storage;
    const struct sockaddr_in6 *v6 = (const void *)&address->storage;

    if (address->storage.ss_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&v6->sin6_addr);
    return ntohl(v4->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

char *address_host(const struct address *address)
{
    char host[NI_MAXHOST] = "?";

    getnameinfo((const struct sockaddr *)&address->storage, address->length, host, sizeof(host),
                NULL, 0, NI_NUMERICHOST);
    return xstrdup(host);
}

char *address_format(const struct address *address)
{
    FG_AUTO_FREE char *host = address_host(address);
    /* The port has the same place in both families. */
    const struct sockaddr_in *v4 = (const void *)&address->storage;

    return xprintf(strchr(host, ':') ? "[%s]:%u" : "%s:%u", host, ntohs(v4->sin_port));
}

void address_set_port(struct address *address, uint16_t port)
{
    ((struct sockaddr_in *)(void *)&address->storage)->sin_port = htons(port);
}

int address_listen(struct address *address, struct fg_error *error)
{
    FG_AUTO_FREE char *wanted = address_format(address);
    struct sockaddr *raw = (struct sockaddr *)&address->storage;
    int fd = socket(raw->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const int on = 1;

    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) == 0 &&
        bind(fd, raw, address->length) == 0 && listen(fd, SOMAXCONN) == 0 &&
        getsockname(fd, raw, &address->length) == 0)
        return fd;
    fg_error_set(error, FG_IN_USE, "cannot listen on %s: %s", wanted, strerror(errno));
    fg_cleanup_close(&fd);
    return -1;
}
