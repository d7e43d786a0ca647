/* Programmers as flashrom spells them, and what --detect prints. */
#include "bus/programmer.h"
#include "check.h"
#include "config/config.h"
#include "detect.h"

#include <fcntl.h>
#include <ftw.h>
#include <sys/stat.h>

static struct fg_programmer programmer;

static bool parse(const char *line)
{
    check_context("%s", line);
    return fg_programmer_parse(line, &programmer, &error);
}

TEST(flashroms_lines_are_understood)
{
    CHECK_OK(parse("serprog:dev=/dev/ttyACM0:115200,spispeed=8M,cs=2"));
    CHECK_TEXT(programmer.dev, "/dev/ttyACM0");
    CHECK(programmer.baud == 115200 && programmer.clock_hz == 8000000 && programmer.select == 2);
    CHECK_OK(parse("serprog:spispeed=500k,dev=/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0"));
    CHECK(strstr(programmer.dev, ":2:1.0") && !programmer.baud && programmer.clock_hz == 500000);
    CHECK_OK(parse("serprog:ip=[::1]:2222"));
    CHECK(!strcmp(programmer.host, "::1") && !strcmp(programmer.port, "2222"));
    CHECK_OK(parse("ft2232_spi:type=2232h,port=b,serial=FT 1,divisor=14,csgpiol=1,gpiol3=H"));
    CHECK(programmer.usb.product == 0x6010 && programmer.channel == 1);
    CHECK(programmer.clock_hz == 4285714 && !strcmp(programmer.usb.serial, "FT 1"));
    CHECK(programmer.select_pins == 0x20 && programmer.high_pins == 0x80);
    CHECK_OK(parse("ft2232_spi") && programmer.usb.product == 0x6011);
    CHECK_OK(parse("ch341a_spi:") && parse("ch341a_spi:usbpath=3-1.4"));
    CHECK_OK(parse("ch347_spi:spispeed=468.75K") && programmer.clock_hz == 468750);
    CHECK_OK(parse("linux_spi:dev=/dev/spidev0.0,spispeed=2000") && programmer.clock_hz == 2000000);
}

TEST(a_bad_line_is_refused_with_its_cause)
{
    static const char *const rows[][2] = {
        {"dediprog", "there are serprog, ft2232_spi, ch341a_spi, ch347_spi, linux_spi, dummy"},
        {"serprog", "either dev="},
        {"serprog:dev=/dev/a,ip=a:1", "either dev="},
        {"serprog:dev=/dev/a,dev=/dev/b", "dev needs one value"},
        {"serprog:dev=", "dev needs one value"},
        {"serprog:/dev/ttyACM0", "it takes dev ip spispeed cs"},
        {"serprog:dev ip=1", "unknown parameter"},
        {"serprog:dev=/dev/a:300", "the baud rate"},
        {"serprog:ip=host", "is not HOST:PORT"},
        {"serprog:ip=[]:1", "is not HOST:PORT"},
        {"serprog:ip=host:65536", "the port"},
        {"serprog:dev=/dev/a,spispeed=8MHz", "such as 8M"},
        {"serprog:dev=/dev/a,spispeed=4295M", "such as 8M"},
        {"serprog:dev=/dev/a,spispeed=00000000000000012", "such as 8M"},
        {"serprog:dev=/dev/a,cs=-1", "from 0 to 255"},
        {"ft2232_spi:type=232R", "is not 232H, 2232H or 4232H"},
        {"ft2232_spi:type=232H,port=B", "only port A"},
        {"ft2232_spi:port=C", "is not A or B"},
        {"ft2232_spi:divisor=3", "must be even"},
        {"ft2232_spi:csgpiol=0,gpiol0=L", "named twice"},
        {"ch341a_spi:usbpath=2", "such as 1-2.4"},
        {"ch347_spi:spispeed=15000", "from 468.75K to 60M"},
        {"ch347_spi:spispeed=1.2.3M", "such as 8M"},
        {"dummy:image=chip.bin", "it needs a part"},
        {"linux_spi:spispeed=1000", "it needs a node"},
    };

    for (size_t i = 0; i < FG_COUNT(rows); i++)
        CHECK_FAILS(parse(rows[i][0]), FG_INVALID_ARGUMENT, rows[i][1]);
}

static bool load_two(const char *first, const char *second)
{
    __attribute__((cleanup(config_free))) struct config config = {0};
    FG_AUTO_FREE char *text =
        xprintf("[socket a]\nprogrammer = %s\n[socket b]\nprogrammer = %s\n", first, second);

    check_context("%s and %s", first, second);
    return config_parse(text, ".", &config, &error);
}

TEST(two_sockets_that_could_get_one_device_are_refused)
{
    CHECK_FAILS(load_two("ch341a_spi", "ch341a_spi:usbpath=1-2"), FG_INVALID_ARGUMENT, "usbpath");
    CHECK_FAILS(load_two("ft2232_spi:serial=A", "ft2232_spi:serial=A,csgpiol=0"),
                FG_INVALID_ARGUMENT, "serves one socket");
    CHECK_FAILS(load_two("serprog:dev=/a", "serprog:dev=/a,cs=1"), FG_INVALID_ARGUMENT, "socket a");
    CHECK_FAILS(load_two("linux_spi:dev=/a", "linux_spi:dev=/a"), FG_INVALID_ARGUMENT, "cs_gpio");
    CHECK_OK(load_two("ch341a_spi:usbpath=1-1", "ch341a_spi:usbpath=1-2"));
    CHECK_OK(load_two("ft2232_spi:serial=A", "ft2232_spi:usbpath=1-2"));
    CHECK_OK(load_two("ft2232_spi", "ft2232_spi:port=B"));
    CHECK_OK(load_two("ft2232_spi", "ft2232_spi:type=232H"));
    CHECK_FAILS(load_two("ch341a_spi", "ft2232_spi\nlanes = 2"), FG_INVALID_ARGUMENT, "one lane");
    CHECK_FAILS(load_two("ch341a_spi", "ft2232_spi\nspidev = /a"), FG_INVALID_ARGUMENT, "either");
}

static int remove_entry(const char *path, FG_UNUSED const struct stat *status, FG_UNUSED int kind,
                        FG_UNUSED struct FTW *place)
{
    return remove(path);
}

TEST(detect_switches_on_only_the_ttys_that_say_what_they_are)
{
    static const char *const folders[] = {"dev", "dev/serial", "dev/serial/by-id",
                                          "dev/serial/by-path"};
    static const char *const nodes[] = {"dev/spidev0.1", "dev/ttyACM0", "dev/ttyACM1",
                                        "dev/ttyACM2",   "dev/ttyACM3", "dev/ttyACM4",
                                        "dev/ttyUSB0",   "dev/ttyS0"};
    static const char *const links[][2] = {
        {"../../ttyACM1", "dev/serial/by-id/usb-pico-serprog_E66-if00"},
        {"../../ttyACM2", "dev/serial/by-id/usb-Raspberry_Pi_Pico_E67-if00"},
        {"../../ttyACM3", "dev/serial/by-id/usb-TinyUSB_TinyUSB_Device_123456-if00"},
        {"../../ttyACM3", "dev/serial/by-path/usb-0:3:1.0"},
        {"../../ttyACM4", "dev/serial/by-id/usb-Raspberry_Pi_Picoprobe_E68-if01"},
        {"../../ttyACM0", "dev/serial/by-id/usb-serprog\n[socket evil]"},
        {"../../ttyUSB0", "dev/serial/by-path/usb-0:2:1.0-port0"}};
    __attribute__((cleanup(config_free))) struct config config = {0};
    char root[] = "/tmp/flashgang-XXXXXX";
    FG_AUTO_CLOSE int folder = open(mkdtemp(root), O_RDONLY);
    FG_AUTO_FREE char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);

    for (size_t i = 0; i < FG_COUNT(folders); i++)
        CHECK(mkdirat(folder, folders[i], 0700) == 0);
    /* Whoever opened one of these would wait for ever. */
    for (size_t i = 0; i < FG_COUNT(nodes); i++)
        CHECK(mkfifoat(folder, nodes[i], 0600) == 0);
    for (size_t i = 0; i < FG_COUNT(links); i++)
        CHECK(symlinkat(links[i][0], folder, links[i][1]) == 0);
    detect_print(root, out);
    fclose(out);
    nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);

    CHECK_OK(config_parse(text, ".", &config, &error));
    CHECK_TEXT(config.sockets.items[0].spidev, "/dev/spidev0.1");
    CHECK_TEXT(config.sockets.items[config.sockets.count - 3].programmer_line,
               "serprog:dev=/dev/serial/by-id/usb-pico-serprog_E66-if00");
    CHECK(strstr(text,
                 "\nprogrammer = serprog:dev=/dev/serial/by-id/usb-Raspberry_Pi_Pico_E67-if00"));
    CHECK(strstr(text, "\nprogrammer = serprog:dev=/dev/serial/by-path/usb-0:3:1.0\n"));
    CHECK(strstr(text, ";programmer = serprog:dev=/dev/serial/by-id/usb-Raspberry_Pi_Picoprobe"));
    CHECK(strstr(text, ";programmer = serprog:dev=/dev/ttyACM0\n"));
    CHECK(strstr(text, ";programmer = serprog:dev=/dev/serial/by-path/usb-0:2:1.0-port0:115200\n"));
    CHECK(!strstr(text, "ttyS0") && !strstr(text, "evil"));
}
