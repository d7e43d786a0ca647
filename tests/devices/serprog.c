/*
 * An emulated serprog programmer: the link to its host, with a delay line in each direction.
 *
 *   serprog-device SETTINGS CHIP pty LINK
 *   serprog-device SETTINGS CHIP tcp PORT
 *
 * It prints its TCP port, or 0, when it is ready. The end of its standard input unplugs it.
 * A command runs as soon as it is read, but at the time when it would have arrived, and its answer
 * is held back until it is due. So this program's own delays do not add up.
 */
#include "serprog_commands.h"

#include "bus/clock.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <termios.h>

#define READ_SIZE 65536
#define LONGEST_COMMAND (16 * FG_MIB + 7)
/* How often it looks for what poll() cannot tell: a pty that is opened, or a fault that ends. */
#define LOOK_NS (2 * FG_NS_PER_MS)

struct reply {
    struct reply *next;
    struct serprog_answer answer;
    size_t sent;
    size_t command_length;
    uint64_t due_ns;
};

struct link {
    struct serprog serprog;
    struct serprog_settings *settings;
    int listener; /* -1 on a pty */
    int fd;
    bool is_blocked; /* the host does not read, so the device takes no more either */
    uint64_t inward_free_ns;
    uint64_t outward_free_ns;
    struct reply *first;
    struct reply *last;
    size_t unanswered_bytes;
    size_t held_length; /* of a packet that the host's driver keeps until more comes */
    uint8_t held[SERPROG_PACKET];
    size_t input_length;
    uint8_t input[LONGEST_COMMAND + READ_SIZE];
};

static uint64_t now_ns(void)
{
    return fg_clock_now_ns(fg_real_clock());
}

/* A byte has a start bit and a stop bit. */
static uint64_t line_ns(const struct link *link, size_t length)
{
    const size_t packets = (length + SERPROG_PACKET - 1) / SERPROG_PACKET;

    return link->settings->baud ? length * FG_NS_PER_S * 10 / (uint64_t)link->settings->baud
                                : packets * (uint64_t)link->settings->packet_ns;
}

static void check_baud(struct link *link)
{
    static const struct {
        int64_t baud;
        speed_t speed;
    } speeds[] = {{9600, B9600},       {19200, B19200},     {38400, B38400},    {57600, B57600},
                  {115200, B115200},   {230400, B230400},   {460800, B460800},  {921600, B921600},
                  {1000000, B1000000}, {2000000, B2000000}, {4000000, B4000000}};
    struct termios termios;

    for (size_t i = 0; i < FG_COUNT(speeds); i++)
        if (speeds[i].baud == link->settings->baud && tcgetattr(link->fd, &termios) == 0 &&
            cfgetospeed(&termios) != speeds[i].speed)
            record_violate(&link->settings->record, "the tty is not set to %" PRId64 " baud",
                           speeds[i].baud);
}

static void drop_reply(struct link *link)
{
    struct reply *reply = link->first;

    link->first = reply->next;
    link->unanswered_bytes -= reply->command_length;
    free(reply->answer.bytes);
    free(reply);
}

static size_t unsent_bytes(const struct link *link)
{
    size_t count = 0;

    for (const struct reply *reply = link->first; reply; reply = reply->next)
        count += reply->answer.length - reply->sent;
    return count;
}

/* cdc-acm asks for two packets at a time, and hands them on once both are there, or one is short.
 */
static void pass_through_cdc_acm(struct link *link, struct serprog_answer *answer)
{
    const size_t before = link->held_length;
    const size_t kept =
        (answer->length - 1) % (2 * SERPROG_PACKET) == SERPROG_PACKET ? SERPROG_PACKET : 0;
    uint8_t *bytes = malloc(before + answer->length);

    if (!bytes)
        abort();
    memcpy(mempcpy(bytes, link->held, before), answer->bytes, answer->length);
    memcpy(link->held, answer->bytes + answer->length - kept, kept);
    link->held_length = kept;
    free(answer->bytes);
    *answer = (struct serprog_answer){bytes, before + answer->length - kept};
}

static void run_command(struct link *link, const uint8_t *command, size_t length,
                        uint64_t arrival_ns)
{
    struct serprog_settings *settings = link->settings;
    struct reply *reply = calloc(1, sizeof(*reply));

    if (!reply)
        abort();
    reply->command_length = length;
    link->unanswered_bytes += length;
    if (link->first && settings->serial_buffer != SERPROG_NO_LIMIT && !settings->record.is_mute &&
        link->unanswered_bytes > (size_t)settings->serial_buffer)
        record_violate(&settings->record,
                       "%zu bytes are unanswered, but the serial buffer holds %" PRId64,
                       link->unanswered_bytes, settings->serial_buffer);
    link->serprog.now_ns = FG_MAX(link->serprog.now_ns, arrival_ns);
    /* A run of zeros is how every host gets into step. */
    settings->record.commands_ahead += link->first && command[0];
    reply->answer = serprog_run(&link->serprog, command);
    if ((settings->habits & HANGS_ON_FULL_FIFO) &&
        unsent_bytes(link) + reply->answer.length > SERPROG_PACKET) {
        settings->record.is_mute = true;
        reply->answer.length = 0;
    }
    if ((settings->habits & SENDS_NO_EMPTY_PACKET) && reply->answer.length)
        pass_through_cdc_acm(link, &reply->answer);
    link->outward_free_ns =
        FG_MAX(link->outward_free_ns, link->serprog.now_ns) + line_ns(link, reply->answer.length);
    reply->due_ns = link->outward_free_ns + record_one_way_ns(&settings->record);
    *(link->first ? &link->last->next : &link->first) = reply;
    link->last = reply;
}

/* On a serial line the device does not notice, and so keeps half a command. */
static void lose_host(struct link *link)
{
    while (link->first)
        drop_reply(link);
    link->is_blocked = false;
    if (link->listener < 0) {
        fg_clock_sleep_us(fg_real_clock(), LOOK_NS / FG_NS_PER_US);
        return;
    }
    close(link->fd);
    link->fd = -1;
    link->input_length = 0;
}

static void receive(struct link *link)
{
    struct device_record *record = &link->settings->record;
    const size_t old_length = link->input_length;
    const ssize_t count = read(link->fd, link->input + old_length, READ_SIZE);
    const uint64_t start_ns = FG_MAX(link->inward_free_ns, now_ns() + record_one_way_ns(record));
    size_t at = 0;
    size_t length;

    if (count <= 0) {
        if (count == 0 || errno != EAGAIN)
            lose_host(link);
        return;
    }
    check_baud(link);
    record->round_trips += !link->first && !old_length;
    record->bytes_received += count;
    link->input_length += (size_t)count;
    link->inward_free_ns = start_ns + line_ns(link, (size_t)count);
    while (!link->serprog.is_unplugged &&
           (length = serprog_measure(&link->serprog, link->input + at, link->input_length - at))) {
        const bool is_followed =
            serprog_is_operation(link->input + at) && at + length < link->input_length;

        if (is_followed && (link->settings->habits & HANGS_BEHIND_OPERATION))
            record->is_mute = true;
        run_command(link, link->input + at, length,
                    start_ns + line_ns(link, at + length - old_length));
        at = is_followed && (link->settings->habits & SWALLOWS_BEHIND_OPERATION)
                 ? link->input_length
                 : at + length;
    }
    link->input_length -= at;
    memmove(link->input, link->input + at, at ? link->input_length : 0);
}

static void send_due_replies(struct link *link)
{
    link->is_blocked = false;
    while (link->first && link->first->due_ns <= now_ns()) {
        struct reply *reply = link->first;
        const size_t left = reply->answer.length - reply->sent;
        const ssize_t count = left ? write(link->fd, reply->answer.bytes + reply->sent, left) : 0;

        if (count < 0) {
            link->is_blocked = true;
            if (errno != EAGAIN)
                lose_host(link);
            return;
        }
        link->unanswered_bytes -= reply->command_length;
        reply->command_length = 0;
        reply->sent += (size_t)count;
        if (reply->sent == reply->answer.length)
            drop_reply(link);
    }
}

static void accept_host(struct link *link)
{
    link->fd = accept4(link->listener, NULL, NULL, SOCK_NONBLOCK);
    setsockopt(link->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
}

/* Returns false once the test has unplugged the device. */
static bool take_turn(struct link *link)
{
    const bool is_stuck = link->settings->record.is_stuck;
    struct pollfd fds[] = {{STDIN_FILENO, POLLIN}, {link->fd < 0 ? link->listener : link->fd}};
    const uint64_t now = now_ns();
    uint64_t wait_ns = is_stuck ? LOOK_NS : FG_NS_PER_S;

    if (is_stuck)
        fds[1].fd = -1;
    else if (link->is_blocked)
        fds[1].events = POLLOUT;
    else if (!link->serprog.is_unplugged)
        fds[1].events = POLLIN;
    if (link->first && !link->is_blocked && !is_stuck)
        wait_ns = FG_MAX(link->first->due_ns, now) - now;
    ppoll(fds, FG_COUNT(fds),
          &(struct timespec){(time_t)(wait_ns / FG_NS_PER_S), (long)(wait_ns % FG_NS_PER_S)}, NULL);
    if (fds[0].revents || link->settings->record.is_stuck)
        return !fds[0].revents;
    if (link->fd < 0 && fds[1].revents)
        accept_host(link);
    else if (fds[1].revents & POLLIN)
        receive(link);
    else if (fds[1].revents & (POLLHUP | POLLERR))
        lose_host(link);
    send_due_replies(link);
    return true;
}

/* The tty starts with echo and line editing, as a real one does. Returns 0, or -1 on failure. */
static int open_pty(struct link *link, const char *path)
{
    char name[64];

    link->fd = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (link->fd < 0 || unlockpt(link->fd) < 0 || ptsname_r(link->fd, name, sizeof(name)) != 0)
        return -1;
    return symlink(name, path);
}

/* Returns the port, or -1 on failure. */
static int open_port(struct link *link, const char *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtoul(port, NULL, 10)),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof(address);

    link->listener = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    if (link->listener < 0 ||
        setsockopt(link->listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) < 0 ||
        bind(link->listener, (struct sockaddr *)&address, size) < 0 ||
        listen(link->listener, 4) < 0 ||
        getsockname(link->listener, (struct sockaddr *)&address, &size) < 0)
        return -1;
    return ntohs(address.sin_port);
}

int main(int argc, char **argv)
{
    static struct link link;
    struct fg_error error;
    bool is_pty;
    int port;

    if (argc != 5) {
        fputs("usage: serprog-device SETTINGS CHIP pty LINK | tcp PORT\n", stderr);
        return 2;
    }
    is_pty = strcmp(argv[3], "pty") == 0;
    link.fd = link.listener = -1;
    link.serprog.settings = link.settings = record_map(argv[1], sizeof(*link.settings));
    link.serprog.sim = fg_sim_open(open(argv[2], O_RDWR), &error);
    if (!link.settings || !link.serprog.sim ||
        (port = is_pty ? open_pty(&link, argv[4]) : open_port(&link, argv[4])) < 0) {
        perror("serprog-device");
        return 1;
    }
    signal(SIGPIPE, SIG_IGN);
    prctl(PR_SET_TIMERSLACK, 1);
    serprog_power_up(&link.serprog);
    printf("%d\n", port);
    fflush(stdout);
    while (take_turn(&link) && (link.first || !link.serprog.is_unplugged))
        continue;
    link.settings->record.pins_on = false;
    if (is_pty)
        unlink(argv[4]);
    return 0;
}
