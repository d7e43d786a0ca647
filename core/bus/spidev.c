#include "bus/spidev.h"

#include "base/text.h"
#include "bus/wired_bus.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#define BUFSIZ_PATH "/sys/module/spidev/parameters/bufsiz"
#define DEFAULT_BUFSIZ 4096u
#define MIN_BUFSIZ 512u
/* The kernel rounds each transfer up to the DMA alignment, and arm64's is the largest. */
#define DMA_ALIGNMENT 128u
#define MAX_TRANSFERS 64

struct fg_spidev_node {
    int fd;
    uint32_t bufsiz;
    uint8_t lanes;
    char path[];
};

struct spidev_bus {
    struct fg_wired_bus wired;
    struct fg_spidev_node *node;
    struct fg_gpio *select;
};

struct message {
    struct spi_ioc_transfer transfers[MAX_TRANSFERS];
    uint8_t sent[DEFAULT_BUFSIZ];
    size_t count;
    uint32_t tx_total;
    uint32_t rx_total;
};

static uint32_t read_bufsiz(void)
{
    FG_AUTO_FCLOSE FILE *file = fopen(BUFSIZ_PATH, "re");
    char text[24];
    uint64_t size;

    if (!file || !fgets(text, sizeof(text), file))
        return DEFAULT_BUFSIZ;
    text[strcspn(text, "\n")] = '\0';
    return fg_parse_number(text, UINT32_MAX, &size) ? (uint32_t)FG_MIN(size, DEFAULT_BUFSIZ)
                                                    : DEFAULT_BUFSIZ;
}

/* A controller drops the lane bits that it lacks with no error, so only the read-back tells. */
static bool try_lanes(int fd, uint32_t base_mode, uint32_t lane_bits)
{
    uint32_t mode = base_mode | lane_bits;

    return ioctl(fd, SPI_IOC_WR_MODE32, &mode) == 0 && ioctl(fd, SPI_IOC_RD_MODE32, &mode) == 0 &&
           (mode & lane_bits) == lane_bits;
}

static bool configure(struct fg_spidev_node *node, unsigned lanes)
{
    uint8_t mode = 0;
    uint8_t bits = 8;

    /* Mode 0. The chip select's polarity is the board's, and stays. */
    if (ioctl(node->fd, SPI_IOC_RD_MODE, &mode) < 0)
        mode = 0;
    mode &= SPI_CS_HIGH;
    if (ioctl(node->fd, SPI_IOC_WR_MODE, &mode) < 0 ||
        ioctl(node->fd, SPI_IOC_WR_BITS_PER_WORD, &bits) < 0)
        return false;
    if (lanes >= 4 && try_lanes(node->fd, mode, SPI_TX_QUAD | SPI_RX_QUAD))
        node->lanes = 4;
    else if (lanes >= 2 && try_lanes(node->fd, mode, SPI_TX_DUAL | SPI_RX_DUAL))
        node->lanes = 2;
    else
        node->lanes = 1;
    return true;
}

struct fg_spidev_node *fg_spidev_node_open(const char *path, unsigned lanes, struct fg_error *error)
{
    struct fg_spidev_node *node = malloc(sizeof(*node) + strlen(path) + 1);

    if (!node) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    memcpy(node->path, path, strlen(path) + 1);
    node->bufsiz = read_bufsiz();
    node->fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
    if (node->fd < 0)
        fg_error_set(error, FG_SOCKET_OFFLINE, "cannot open %s: %s", path, strerror(errno));
    else if (flock(node->fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
        fg_error_set(error, FG_SOCKET_OFFLINE, "%s is in use by another program or socket", path);
    else if (!configure(node, lanes))
        fg_error_set(error, FG_SOCKET_OFFLINE, "%s does not answer as a spidev node: %s", path,
                     strerror(errno));
    else if (node->bufsiz < MIN_BUFSIZ)
        fg_error_set(error, FG_SOCKET_OFFLINE, "spidev's bufsiz is %" PRIu32 ": raise it to %u",
                     node->bufsiz, DEFAULT_BUFSIZ);
    else
        return node;
    fg_spidev_node_close(node);
    return NULL;
}

void fg_spidev_node_close(struct fg_spidev_node *node)
{
    if (node && node->fd >= 0)
        close(node->fd);
    free(node);
}

static uint32_t aligned(size_t length)
{
    return (uint32_t)(length + DMA_ALIGNMENT - 1) / DMA_ALIGNMENT * DMA_ALIGNMENT;
}

/* Returns false, and adds nothing, if the message has no room for the operation. */
static bool append(struct message *message, const struct fg_op *op, uint32_t clock_hz,
                   uint32_t bufsiz)
{
    uint8_t header[FG_OP_MAX_HEADER];
    size_t header_length = fg_op_header(op, header);
    bool is_joined = op->tx && op->lanes <= 1;
    size_t first_length = header_length + (is_joined ? op->length : 0);
    uint32_t tx = aligned(first_length) + (op->tx && !is_joined ? aligned(op->length) : 0);
    uint32_t rx = op->rx ? aligned(op->length) : 0;
    uint8_t *sent = message->sent + message->tx_total;
    struct spi_ioc_transfer transfer = {.speed_hz = fg_op_clock_hz(op, clock_hz),
                                        .bits_per_word = 8};

    if (message->count + 2 > MAX_TRANSFERS || message->tx_total + tx > bufsiz ||
        message->rx_total + rx > bufsiz)
        return false;
    if (message->count)
        message->transfers[message->count - 1].cs_change = 1;
    message->tx_total += tx;
    message->rx_total += rx;

    memcpy(sent, header, header_length);
    if (is_joined)
        memcpy(sent + header_length, op->tx, op->length);
    transfer.tx_buf = (uintptr_t)sent;
    transfer.len = (uint32_t)first_length;
    message->transfers[message->count++] = transfer;
    if (is_joined || !op->length)
        return true;

    transfer.tx_buf = (uintptr_t)op->tx;
    transfer.rx_buf = (uintptr_t)op->rx;
    transfer.len = op->length;
    if (op->lanes > 1)
        *(op->tx ? &transfer.tx_nbits : &transfer.rx_nbits) = op->lanes;
    message->transfers[message->count++] = transfer;
    return true;
}

static bool submit(const struct fg_spidev_node *node, struct message *message,
                   struct fg_error *error)
{
    unsigned long request =
        _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, message->count * sizeof(message->transfers[0]));

    /* Never tried again: the chip may have taken the command. */
    return ioctl(node->fd, request, message->transfers) >= 0 ||
           fg_fail(error, FG_BUS_ERROR, "SPI transfer on %s failed: %s", node->path,
                   strerror(errno));
}

static bool submit_selected(struct spidev_bus *self, struct message *message,
                            struct fg_error *error)
{
    struct fg_error later;
    bool ok;

    ok = (!self->select || fg_gpio_set(self->select, true, error)) &&
         submit(self->node, message, error);
    if (self->select)
        ok = fg_gpio_set(self->select, false, ok ? error : &later) && ok;
    /* This may be the thread of another socket, whose stack is not wiped of secrets. */
    explicit_bzero(message->sent, message->tx_total);
    return ok;
}

static bool spidev_transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                            uint32_t clock_hz, struct fg_error *error)
{
    struct spidev_bus *self = (struct spidev_bus *)bus;
    struct message message;

    for (size_t done = 0; done < count;) {
        /* A GPIO chip select cannot move in the middle of a message. */
        size_t end = self->select ? done + 1 : count;

        message.count = message.tx_total = message.rx_total = 0;
        while (done < end && append(&message, &ops[done], clock_hz, self->node->bufsiz))
            done++;
        if (!message.count)
            return fg_fail(error, FG_BUS_ERROR, "command %02Xh does not fit spidev's buffer",
                           ops[done].opcode);
        if (!submit_selected(self, &message, error))
            return false;
    }
    return true;
}

static bool spidev_select(struct fg_bus *bus, bool on, struct fg_error *error)
{
    return fg_gpio_set(((struct spidev_bus *)bus)->select, on, error);
}

static void spidev_close(struct fg_bus *bus)
{
    struct spidev_bus *self = (struct spidev_bus *)bus;

    fg_wired_bus_release(&self->wired);
    fg_gpio_close(self->select);
    free(self);
}

struct fg_bus *fg_spidev_open(struct fg_spidev_node *node, const struct fg_spidev_config *config,
                              struct fg_error *error)
{
    struct spidev_bus *self = calloc(1, sizeof(*self));

    if (!self) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    self->node = node;
    self->wired.bus = (struct fg_bus){
        .transfer = spidev_transfer,
        .select = fg_gpio_is_given(&config->select) ? spidev_select : NULL,
        .close = spidev_close,
        .clock = fg_real_clock(),
        .clock_hz = config->clock_hz,
        /* Room is left for a short read in the same message. */
        .max_rx = FG_MIN((node->bufsiz - DMA_ALIGNMENT) / 256 * 256, FG_OP_MAX_RX),
        .supply_mv = config->supply_mv,
        .lanes = FG_MIN(config->lanes, node->lanes),
        .splits_messages = fg_gpio_is_given(&config->select),
    };
    if ((!fg_gpio_is_given(&config->select) ||
         (self->select = fg_gpio_open(&config->select, false, error))) &&
        fg_wired_bus_claim(&self->wired, config->lines, error))
        return &self->wired.bus;
    spidev_close(&self->wired.bus);
    return NULL;
}
