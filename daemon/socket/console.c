#include "socket/console.h"

#include "common/threads.h"
#include "common/times.h"
#include "config/boards.h"
#include "socket/plain_text.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <poll.h>
#include <termios.h>

#define KEPT_BYTES (128 * FG_KIB)
#define READ_BYTES 4096
#define MOST_READS 8
#define PAUSE_US 5000
#define RETRY_MS 50
#define CONNECT_MS 1000

struct console {
    const struct console_config *config;
    pthread_mutex_t mutex;
    unsigned listeners;
    int fd;
    int64_t retry_ms;
    struct fg_error trouble;
    struct plain_text filter;
    struct buffer text; /* the latest */
    uint64_t start;     /* the place of its first byte among all that have come */
};

struct console *console_open(const struct console_config *config)
{
    struct console *console = NEW(console);

    *console = (struct console){config, PTHREAD_MUTEX_INITIALIZER, .fd = -1};
    return console;
}

void console_close(struct console *console)
{
    free(console);
}

static void fail(struct console *console, const char *cause)
{
    fg_error_set(&console->trouble, FG_BOOT_FAILED, "cannot read the console %s: %s",
                 console->config->text, cause);
    fg_cleanup_close(&console->fd);
    console->fd = -1;
    console->retry_ms = monotonic_ms() + RETRY_MS;
}

/* A hang-up would drop DTR, which resets some boards. */
static void open_tty(struct console *console)
{
    struct termios settings;

    console->fd = open(console->config->path, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (console->fd < 0 || tcgetattr(console->fd, &settings) < 0) {
        fail(console, strerror(errno));
        return;
    }
    cfmakeraw(&settings);
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(HUPCL | CRTSCTS | CSTOPB);
    if (cfsetspeed(&settings, baud_constant(console->config->baud)) < 0 ||
        tcsetattr(console->fd, TCSANOW, &settings) < 0)
        fail(console, strerror(errno));
}

/* Gives errno's value. */
static int connect_to(struct console *console, const struct addrinfo *address)
{
    int cause = 0;

    console->fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (console->fd < 0 ||
        (connect(console->fd, address->ai_addr, address->ai_addrlen) < 0 && errno != EINPROGRESS))
        return errno;
    if (poll(&(struct pollfd){console->fd, POLLOUT}, 1, CONNECT_MS) != 1)
        return ETIMEDOUT;
    getsockopt(console->fd, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof(cause)});
    return cause;
}

static void open_port(struct console *console)
{
    struct addrinfo *all;
    const int status = getaddrinfo(console->config->host, console->config->port,
                                   &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &all);

    if (status) {
        fail(console, gai_strerror(status));
        return;
    }
    for (const struct addrinfo *address = all; address && console->fd < 0;
         address = address->ai_next) {
        const int cause = connect_to(console, address);

        if (cause)
            fail(console, strerror(cause));
    }
    freeaddrinfo(all);
}

static void add(struct console *console, const uint8_t *bytes, size_t length)
{
    struct buffer *text = &console->text;
    size_t cut;

    plain_text_add(&console->filter, bytes, length, text);
    if (text->length <= KEPT_BYTES)
        return;
    cut = utf8_start(text->bytes, text->length - KEPT_BYTES / 2);
    memmove(text->bytes, text->bytes + cut, text->length - cut + 1);
    text->length -= cut;
    console->start += cut;
}

static void receive(struct console *console)
{
    uint8_t bytes[READ_BYTES];

    if (console->fd < 0 && console->config->text && monotonic_ms() >= console->retry_ms)
        (console->config->path ? open_tty : open_port)(console);
    if (console->fd >= 0)
        console->trouble.reason = FG_OK;
    for (int i = 0; console->fd >= 0 && i < MOST_READS; i++) {
        const ssize_t length = read(console->fd, bytes, sizeof(bytes));

        if (length < 0 && (errno == EAGAIN || errno == EINTR))
            break;
        if (length > 0)
            add(console, bytes, (size_t)length);
        else
            fail(console, length ? strerror(errno) : "it was closed");
    }
    explicit_bzero(bytes, sizeof(bytes));
}

void console_join(struct console *console, struct listener *listener)
{
    LOCKED(&console->mutex);

    console->listeners++;
    *listener = (struct listener){console, console->start + console->text.length};
}

void console_leave(struct listener *listener)
{
    struct console *console = FG_STEAL(listener->console);

    if (!console)
        return;
    LOCKED(&console->mutex);
    if (--console->listeners)
        return;
    fg_cleanup_close(&console->fd);
    console->fd = -1;
    console->retry_ms = 0;
    console->filter = (struct plain_text){0};
    buffer_free(&console->text);
}

static bool take(struct listener *listener, struct buffer *text)
{
    struct console *console = listener->console;
    LOCKED(&console->mutex);
    size_t from;

    receive(console);
    listener->trouble = console->trouble;
    from = (size_t)(FG_MAX(listener->cursor, console->start) - console->start);
    listener->cursor = console->start + console->text.length;
    if (from == console->text.length)
        return false;
    buffer_add(text, console->text.bytes + from, console->text.length - from);
    return true;
}

void console_read(struct listener *listener, struct buffer *text)
{
    if (!take(listener, text))
        usleep(PAUSE_US);
}

void console_print(struct console *console, const char *text)
{
    LOCKED(&console->mutex);

    if (console->listeners)
        add(console, (const uint8_t *)text, strlen(text));
}
