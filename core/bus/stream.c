#include "bus/stream.h"

#include "bus/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>

#define CONNECT_NS (3 * FG_NS_PER_S)
#define BITS_PER_BYTE 10
#define SLOWEST_USUAL_BAUD 9600

struct fd_stream {
    struct fg_stream stream;
    int fd;
    bool is_tcp;
    char name[272];
};

/* False once the deadline has passed. */
static bool await(int fd, short events, uint64_t deadline_ns)
{
    for (;;) {
        const uint64_t now_ns = fg_clock_now_ns(fg_real_clock());
        const uint64_t left_ns = deadline_ns - FG_MIN(deadline_ns, now_ns);
        const int ready = poll(&(struct pollfd){fd, events}, 1,
                               (int)((left_ns + FG_NS_PER_MS - 1) / FG_NS_PER_MS));

        if (ready >= 0 || errno != EINTR)
            return ready > 0;
    }
}

static bool fail_gone(const struct fd_stream *self, ssize_t result, struct fg_error *error)
{
    return fg_fail(error, FG_BUS_ERROR, "the programmer at %s has gone (%s): check its %s",
                   self->name, result ? strerror(errno) : "it closed the connection",
                   self->is_tcp ? "power and network" : "cable");
}

static bool send_all(struct fg_stream *stream, const uint8_t *bytes, size_t length,
                     uint64_t deadline_ns, struct fg_error *error)
{
    struct fd_stream *self = (struct fd_stream *)stream;

    while (length) {
        const ssize_t count = self->is_tcp ? send(self->fd, bytes, length, MSG_NOSIGNAL)
                                           : write(self->fd, bytes, length);

        if (count < 0 && errno != EAGAIN && errno != EINTR)
            return fail_gone(self, count, error);
        if (count <= 0 && (fg_clock_now_ns(fg_real_clock()) > deadline_ns ||
                           !await(self->fd, POLLOUT, deadline_ns)))
            return fg_fail(error, FG_BUS_ERROR,
                           "the programmer at %s takes no more bytes: unplug it, and plug it in",
                           self->name);
        bytes += FG_MAX(count, 0);
        length -= (size_t)FG_MAX(count, 0);
    }
    return true;
}

static bool receive(struct fg_stream *stream, uint8_t *bytes, size_t room, size_t *length,
                    uint64_t deadline_ns, struct fg_error *error)
{
    struct fd_stream *self = (struct fd_stream *)stream;

    *length = 0;
    while (await(self->fd, POLLIN, deadline_ns)) {
        const ssize_t count = read(self->fd, bytes, room);

        *length = (size_t)FG_MAX(count, 0);
        if (count >= 0 || (errno != EAGAIN && errno != EINTR))
            return count > 0 || fail_gone(self, count, error);
        if (fg_clock_now_ns(fg_real_clock()) > deadline_ns)
            break;
    }
    return true;
}

static void close_stream(struct fg_stream *stream)
{
    struct fd_stream *self = (struct fd_stream *)stream;

    /* A close would else wait up to 30 s for bytes that a hung device does not take. */
    if (!self->is_tcp) {
        tcflush(self->fd, TCOFLUSH);
        ioctl(self->fd, TIOCNXCL);
    }
    close(self->fd);
    free(self);
}

/* Takes over `fd`. */
static struct fd_stream *stream_of(int fd, struct fg_error *error)
{
    struct fd_stream *self = malloc(sizeof(*self));

    if (self) {
        *self = (struct fd_stream){{send_all, receive, close_stream, self->name}, fd};
        return self;
    }
    close(fd);
    (void)fg_fail_memory(error);
    return NULL;
}

static speed_t speed_of(uint32_t *baud)
{
    static const struct {
        uint32_t baud;
        speed_t speed;
    } rates[] = {{9600, B9600},       {19200, B19200},     {38400, B38400},     {57600, B57600},
                 {115200, B115200},   {230400, B230400},   {460800, B460800},   {500000, B500000},
                 {576000, B576000},   {921600, B921600},   {1000000, B1000000}, {1152000, B1152000},
                 {1500000, B1500000}, {2000000, B2000000}, {2500000, B2500000}, {3000000, B3000000},
                 {3500000, B3500000}, {4000000, B4000000}};
    size_t i = FG_COUNT(rates) - 1;

    while (i && rates[i].baud > *baud)
        i--;
    *baud = rates[i].baud;
    return rates[i].speed;
}

static bool make_raw(int fd, uint32_t *baud)
{
    struct termios settings;

    if (tcgetattr(fd, &settings) < 0)
        return false;
    cfmakeraw(&settings);
    settings.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    settings.c_cflag = (settings.c_cflag & ~(tcflag_t)(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
    return (!*baud || cfsetspeed(&settings, speed_of(baud)) == 0) &&
           tcsetattr(fd, TCSANOW, &settings) == 0 && tcflush(fd, TCIOFLUSH) == 0;
}

static void explain_open(const char *path, int number, struct fg_error *error)
{
    if (number == EACCES || number == EPERM)
        fg_error_set(
            error, FG_SOCKET_OFFLINE,
            "no permission to open %s: add the user to its group, which is usually dialout", path);
    else if (number == EBUSY || number == EWOULDBLOCK)
        fg_error_set(error, FG_SOCKET_OFFLINE,
                     "%s is held by another program or socket: stop that one first", path);
    else if (number == ENOENT || number == ENODEV || number == ENXIO)
        fg_error_set(error, FG_SOCKET_OFFLINE,
                     "there is no such device as %s: plug it in, or see flashgangd --detect", path);
    else if (number == ENOTTY)
        fg_error_set(error, FG_SOCKET_OFFLINE, "%s is not a serial port", path);
    else
        fg_error_set(error, FG_SOCKET_OFFLINE, "cannot open %s: %s", path, strerror(number));
}

struct fg_stream *fg_stream_open_tty(const char *path, uint32_t baud, struct fg_error *error)
{
    const int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    struct fd_stream *self;
    int is_taken = 0;

    /* Root gets past another program's TIOCEXCL, and has to ask. */
    if (fd >= 0 && ioctl(fd, TIOCGEXCL, &is_taken) == 0 && is_taken)
        errno = EBUSY;
    if (fd < 0 || is_taken || flock(fd, LOCK_EX | LOCK_NB) < 0 || !make_raw(fd, &baud)) {
        explain_open(path, errno, error);
        if (fd >= 0)
            close(fd);
        return NULL;
    }
    self = stream_of(fd, error);
    if (!self)
        return NULL;
    snprintf(self->name, sizeof(self->name), "%s", path);
    self->stream.byte_ns =
        (uint32_t)(BITS_PER_BYTE * FG_NS_PER_S / (baud ? baud : SLOWEST_USUAL_BAUD));
    return &self->stream;
}

/* Returns the socket, or -1 with errno set. */
static int connect_to(const struct addrinfo *address, uint64_t deadline_ns)
{
    const int fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int result = ETIMEDOUT;

    if (fd < 0)
        return -1;
    if (connect(fd, address->ai_addr, address->ai_addrlen) < 0 && errno != EINPROGRESS)
        result = errno;
    else if (await(fd, POLLOUT, deadline_ns))
        getsockopt(fd, SOL_SOCKET, SO_ERROR, &result, &(socklen_t){sizeof(result)});
    if (!result && setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)) == 0)
        return fd;
    close(fd);
    errno = result;
    return -1;
}

struct fg_stream *fg_stream_open_tcp(const char *host, const char *port, struct fg_error *error)
{
    const uint64_t deadline_ns = fg_clock_now_ns(fg_real_clock()) + CONNECT_NS;
    struct addrinfo *found = NULL;
    const int result =
        getaddrinfo(host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    struct fd_stream *self;
    int fd = -1;

    for (const struct addrinfo *each = found; each && fd < 0; each = each->ai_next)
        fd = connect_to(each, deadline_ns);
    if (fd < 0)
        fg_error_set(error, FG_SOCKET_OFFLINE,
                     "no programmer answers at %s:%s (%s): check its address and power", host, port,
                     result ? gai_strerror(result) : strerror(errno));
    if (found)
        freeaddrinfo(found);
    self = fd < 0 ? NULL : stream_of(fd, error);
    if (!self)
        return NULL;
    self->is_tcp = true;
    snprintf(self->name, sizeof(self->name), "%s:%s", host, port);
    /* A bridge may have a serial line behind it. */
    self->stream.byte_ns = BITS_PER_BYTE * FG_NS_PER_S / SLOWEST_USUAL_BAUD;
    return &self->stream;
}
