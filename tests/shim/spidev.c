/* spidev's ioctls, with the kernel's limits and quirks. */
#include "shim.h"

#include "bus/clock.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/sendfile.h>

#define BUFSIZ_LIMIT 4096u
#define DMA_ALIGNMENT 128u
#define MAX_FDS 1024
#define MAX_SELECTED 64
#define MAX_TRANSFERS 512
/* What a node runs at when nobody sets its clock: more than any part takes. */
#define DEFAULT_HZ 125000000u
/* Controller drivers poll for a short transfer, and sleep through a long one. */
#define POLL_BELOW_NS 15000

struct node {
    char path[PATH_MAX];
    struct fg_sim *sim;
    struct fg_wire *wire;
    unsigned bus;
    uint32_t mode;
    uint32_t clock_hz;
};

static struct node *nodes[MAX_FDS];

static int fail(int number)
{
    errno = number;
    return -1;
}

/* A program sets a node up right after opening it, so that is when a descriptor is looked at. */
static struct node *bind_node(int fd)
{
    struct node *node = calloc(1, sizeof(*node));
    struct fg_error error;
    const char *name;
    char text[32];

    snprintf(text, sizeof(text), "/proc/self/fd/%d", fd);
    name = readlink(text, node->path, PATH_MAX - 1) > 0 ? strstr(node->path, "/spidev") : NULL;
    if (!name || (nodes[fd] && strcmp(nodes[fd]->path, node->path) == 0)) {
        free(node);
        return name ? nodes[fd] : NULL;
    }
    node->bus = (unsigned)strtoul(strrchr(node->path, '/') + strlen("/spidev"), NULL, 10);
    node->sim = fg_sim_open(open(node->path, O_RDWR | O_CLOEXEC), &error);
    node->clock_hz = DEFAULT_HZ;
    snprintf(text, sizeof(text), "wire%u", node->bus);
    node->wire = shim_map(text);
    if (!node->sim)
        abort();
    if (nodes[fd])
        fg_sim_close(nodes[fd]->sim);
    free(nodes[fd]);
    return nodes[fd] = node;
}

static int set_mode(struct node *node, uint32_t mode)
{
    int64_t lanes = shim_control()->lanes;

    if (((mode & SPI_TX_DUAL) && (mode & SPI_TX_QUAD)) ||
        ((mode & SPI_RX_DUAL) && (mode & SPI_RX_QUAD)))
        return fail(EINVAL);
    if (lanes == 1 || lanes == 2)
        mode &= ~(uint32_t)(SPI_TX_QUAD | SPI_RX_QUAD);
    if (lanes == 1)
        mode &= ~(uint32_t)(SPI_TX_DUAL | SPI_RX_DUAL);
    node->mode = mode;
    return 0;
}

static int configure(struct node *node, unsigned long request, void *argument)
{
    uint32_t *word = argument;
    uint8_t *byte = argument;

    if (request == SPI_IOC_WR_MODE || request == SPI_IOC_WR_MODE32)
        return set_mode(node, request == SPI_IOC_WR_MODE ? *byte : *word);
    if (request == SPI_IOC_WR_BITS_PER_WORD)
        return *byte == 8 || !*byte ? 0 : fail(EINVAL);
    if (request == SPI_IOC_WR_MAX_SPEED_HZ)
        node->clock_hz = *word;
    else if (request == SPI_IOC_RD_MAX_SPEED_HZ)
        *word = node->clock_hz;
    else if (request == SPI_IOC_RD_MODE32)
        *word = node->mode;
    else if (request == SPI_IOC_RD_MODE)
        *byte = (uint8_t)node->mode;
    else
        return fail(ENOTTY);
    return 0;
}

static unsigned lanes_of(const struct spi_ioc_transfer *transfer)
{
    return FG_MAX(transfer->tx_buf ? transfer->tx_nbits : transfer->rx_nbits, 1u);
}

static uint32_t clock_of(const struct node *node, const struct spi_ioc_transfer *transfer)
{
    return transfer->speed_hz ? transfer->speed_hz : node->clock_hz;
}

static uint64_t time_of(const struct node *node, const struct spi_ioc_transfer *transfer)
{
    return fg_wire_bytes_ns(transfer->len, lanes_of(transfer), clock_of(node, transfer));
}

static int check_message(const struct node *node, const struct spi_ioc_transfer *transfers,
                         size_t count)
{
    uint64_t tx_total = 0;
    uint64_t rx_total = 0;
    int total = 0;

    for (const struct spi_ioc_transfer *at = transfers; at < transfers + count; at++) {
        uint64_t aligned = ((uint64_t)at->len + DMA_ALIGNMENT - 1) / DMA_ALIGNMENT * DMA_ALIGNMENT;
        uint32_t quad = at->tx_buf ? SPI_TX_QUAD : SPI_RX_QUAD;
        uint32_t dual = at->tx_buf ? SPI_TX_DUAL : SPI_RX_DUAL;

        tx_total += at->tx_buf ? aligned : 0;
        rx_total += at->rx_buf || !at->tx_buf ? aligned : 0;
        if (tx_total > BUFSIZ_LIMIT || rx_total > BUFSIZ_LIMIT)
            return fail(EMSGSIZE);
        if (lanes_of(at) != 1 && !(node->mode & (lanes_of(at) == 2 ? dual | quad : quad)))
            return fail(EINVAL);
        total += (int)at->len;
    }
    /* That would hold the chip select past the message, which nothing here means to do. */
    return transfers[count - 1].cs_change ? fail(EPROTO) : total;
}

/* One chip-select period. Returns its end. */
static uint64_t send_frame(const struct node *node, struct fg_sim *const *chips, size_t chip_count,
                           const struct spi_ioc_transfer *transfers, size_t count,
                           uint64_t start_ns)
{
    uint8_t mosi[2 * BUFSIZ_LIMIT];
    uint8_t miso[sizeof(mosi)];
    struct fg_sim_frame frame = {mosi, miso, .start_ns = start_ns, .end_ns = start_ns,
                                 .is_shared = chip_count > 1};
    const uint8_t *answer = miso;

    for (const struct spi_ioc_transfer *at = transfers; at < transfers + count; at++) {
        if (at->tx_buf)
            memcpy(mosi + frame.length, (void *)(uintptr_t)at->tx_buf, at->len); // NOLINT
        else
            memset(mosi + frame.length, 0, at->len);
        if (lanes_of(at) == 1 && frame.single_length == frame.length)
            frame.single_length += at->len;
        frame.length += at->len;
        frame.lanes = (uint8_t)lanes_of(at);
        frame.clock_hz = FG_MAX(frame.clock_hz, clock_of(node, at));
        frame.end_ns += time_of(node, at);
    }
    shim_is_in_chip = true;
    for (size_t i = 0; i < chip_count; i++, frame.is_heard_before = true)
        fg_sim_exchange(chips[i], &frame);
    shim_is_in_chip = false;
    for (const struct spi_ioc_transfer *at = transfers; at < transfers + count; answer += at++->len)
        if (at->rx_buf)
            memcpy((void *)(uintptr_t)at->rx_buf, answer, at->len); // NOLINT
    return frame.end_ns;
}

static void wait_until(uint64_t end_ns)
{
    /* An interrupt ends a real transfer on time, whatever the caller's timer slack. */
    static _Thread_local bool has_no_slack;

    if (!has_no_slack)
        has_no_slack = prctl(PR_SET_TIMERSLACK, 1) == 0;
    if (end_ns > shim_now_ns() + POLL_BELOW_NS)
        fg_real_clock()->sleep_until(fg_real_clock(), end_ns);
    while (shim_now_ns() < end_ns)
        continue;
}

static void swap_chip(const struct node *node)
{
    FG_AUTO_FREE char *path = NULL;
    FG_AUTO_CLOSE int from = open(node->path, O_RDONLY | O_CLOEXEC);
    FG_AUTO_CLOSE int to =
        asprintf(&path, "%s/swapped", shim_folder()) < 0 ? -1 : creat(path, 0600);
    struct fg_error error;
    char part[32];

    fg_sim_pull(node->sim, shim_now_ns());
    while (sendfile(to, from, NULL, FG_MIB) > 0)
        continue;
    snprintf(part, sizeof(part), "%s", fg_sim_part(node->sim));
    fg_sim_insert(node->sim, part, shim_now_ns(), shim_now_ns(), &error);
}

/* `sim` is one of the chips that the message is for. */
static void strike(struct fg_sim *sim, const struct node *node)
{
    struct control *control = shim_control();
    struct fg_error error;

    if (shim_count_down(&control->swap_in))
        swap_chip(node);
    if (shim_count_down(&control->pull_in))
        fg_sim_pull(sim, shim_now_ns());
    if (shim_count_down(&control->dip_in))
        fg_sim_reinsert(sim, shim_now_ns(), &error);
    if (shim_count_down(&control->jump_in))
        control->clock_s += control->jump_s;
}

/* The transfer that holds the bit to flip, of those that go out or come in, or NULL. */
static struct spi_ioc_transfer *find_bit(struct spi_ioc_transfer *transfers, size_t count,
                                         bool is_out, uint64_t *bit)
{
    uint64_t total = 0;

    for (size_t i = 0; i < count; i++)
        total += (is_out ? transfers[i].tx_buf : transfers[i].rx_buf) ? 8 * transfers[i].len : 0;
    *bit = (uint64_t)shim_control()->flip_bit % FG_MAX(total, 1);
    for (size_t i = 0; i < count; i++) {
        const uint64_t bits =
            (is_out ? transfers[i].tx_buf : transfers[i].rx_buf) ? 8 * transfers[i].len : 0;

        if (*bit < bits)
            return &transfers[i];
        *bit -= bits;
    }
    return NULL;
}

static int send_message(struct node *node, const struct spi_ioc_transfer *transfers, size_t count)
{
    struct control *control = shim_control();
    struct fg_sim *selected[MAX_SELECTED + 1];
    size_t selected_count = shim_selected_chips(node->bus, selected, MAX_SELECTED);
    int total = check_message(node, transfers, count);
    const uint32_t erases = fg_sim_counts(node->sim)->erases;
    uint64_t duration_ns = FG_WIRE_MESSAGE_NS;
    uint64_t at_ns;

    if (total < 0 || shim_count_down(&control->error_in))
        return total < 0 ? total : fail(EIO);
    control->messages++;
    shim_point();
    strike(selected_count ? selected[(size_t)control->flip_bit % selected_count] : node->sim, node);
    for (size_t i = 0; i < count; i++)
        duration_ns += time_of(node, &transfers[i]);
    at_ns = fg_wire_book(node->wire, shim_now_ns(), duration_ns) + FG_WIRE_MESSAGE_NS;
    /* A chip behind a GPIO hears the whole message as one frame, whoever it was meant for. */
    if (!selected_count || fg_sim_is_present(node->sim))
        selected[selected_count++] = node->sim;
    for (size_t first = 0, i = 0; i < count; i++) {
        if (i + 1 < count && (!transfers[i].cs_change || selected[0] != node->sim))
            continue;
        at_ns = send_frame(node, selected, selected_count, transfers + first, i + 1 - first, at_ns);
        first = i + 1;
    }
    wait_until(at_ns);
    while (control->holds_erases && fg_sim_counts(node->sim)->erases > erases)
        usleep(1000);
    shim_point();
    return total;
}

/* The program's own buffers that go out stay as they are, as on a real wire. */
static int send_over_wire(struct node *node, const struct spi_ioc_transfer *given, size_t count)
{
    struct spi_ioc_transfer transfers[MAX_TRANSFERS];
    struct spi_ioc_transfer *hit;
    uint8_t garbled[BUFSIZ_LIMIT];
    uint64_t bit;
    int result;

    memcpy(transfers, given, count * sizeof(*given));
    if (shim_count_down(&shim_control()->flip_out) &&
        (hit = find_bit(transfers, count, true, &bit))) {
        memcpy(garbled, (void *)(uintptr_t)hit->tx_buf, hit->len); // NOLINT
        garbled[bit / 8] ^= 1 << bit % 8;
        hit->tx_buf = (uintptr_t)garbled;
    }
    result = send_message(node, transfers, count);
    if (shim_count_down(&shim_control()->flip_in) &&
        (hit = find_bit(transfers, count, false, &bit)))
        ((uint8_t *)(uintptr_t)hit->rx_buf)[bit / 8] ^= 1 << bit % 8; // NOLINT
    return result;
}

int ioctl(int fd, unsigned long request, ...)
{
    const bool is_message = _IOC_NR(request) == 0;
    struct node *node = NULL;
    va_list arguments;
    void *argument;

    va_start(arguments, request);
    argument = va_arg(arguments, void *);
    va_end(arguments);
    if (_IOC_TYPE(request) == SPI_IOC_MAGIC && fd >= 0 && fd < MAX_FDS)
        node = is_message ? nodes[fd] : bind_node(fd);
    if (!node)
        return ((int (*)(int, unsigned long, ...))dlsym(RTLD_NEXT, "ioctl"))(fd, request, argument);
    if (!is_message)
        return configure(node, request, argument);
    /* 512 transfers overflow the request's size field to 0, and the kernel sends nothing. */
    if (!_IOC_SIZE(request))
        return 0;
    return send_over_wire(node, argument, _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
}
