#include "notify.h"

#include "common/log.h"

#include <errno.h>
#include <stddef.h>
#include <sys/socket.h>
#include <sys/un.h>

#define PATIENCE_S 5

/* Returns 0 or an errno. A name that starts with @ is an abstract one, and ends with no NUL. */
static int send_datagram(const char *name, const char *text)
{
    const struct timeval patience = {PATIENCE_S};
    const size_t length = strlen(name);
    struct sockaddr_un address = {AF_UNIX};
    FG_AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return errno;
    if (length >= sizeof(address.sun_path))
        return ENAMETOOLONG;
    memcpy(address.sun_path, name, length + 1);
    if (name[0] == '@')
        address.sun_path[0] = '\0';
    /* A full queue must neither lose READY at once nor keep the daemon from its signals. */
    if (setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience)) < 0 ||
        sendto(fd, text, strlen(text), MSG_NOSIGNAL, (const struct sockaddr *)&address,
               (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length)) < 0)
        return errno;
    return 0;
}

void notify_systemd(const char *state)
{
    static int last_failure;
    const char *name = getenv("NOTIFY_SOCKET");
    const int failure = name && *name ? send_datagram(name, state) : 0;

    if (failure && failure != last_failure)
        log_line(LOG_WARNING, "cannot notify systemd at %s: %s", name, strerror(failure));
    last_failure = failure;
}
