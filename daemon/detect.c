#include "detect.h"

#include "bus/usb_list.h"
#include "common/alloc.h"

#include <ctype.h>
#include <glob.h>

#define MAX_DEVICES 256
#define FTDI 0x0403

#define AUTO_GLOB __attribute__((cleanup(globfree))) glob_t

struct printer {
    const char *root;
    FILE *out;
    unsigned count; /* of the sections so far, those in comments too */
};

static const struct {
    uint16_t vendor;
    uint16_t product;
    const char *name;
    const char *line;
    const char *note;
    uint16_t release; /* or 0 for any */
} programmers[] = {
    {FTDI, 0x6014, "FT232H", "ft2232_spi:type=232H,", ""},
    {FTDI, 0x6010, "FT2232C/D", "ft2232_spi:type=2232H,port=A,", "", FG_FT2232D_RELEASE},
    {FTDI, 0x6010, "FT2232H", "ft2232_spi:type=2232H,port=A,", " Its port B can be a socket too."},
    {FTDI, 0x6011, "FT4232H", "ft2232_spi:type=4232H,port=A,", " Its port B can be a socket too."},
    {0x1A86, 0x5512, "CH341A",
     "ch341a_spi:", " Many of these boards drive 5 V on their data pins: measure first."},
    {0x1A86, 0x55DB, "CH347T", "ch347_spi:", ""},
    {0x1A86, 0x55DE, "CH347F", "ch347_spi:", ""},
};

/* Serprog has no USB ID of its own. Most firmwares for the Pico leave it their kit's name. */
static const struct {
    const char *piece; /* of a link in by-id */
    const char *why;
    bool has_own_serial;
} serprog_names[] = {
    {"serprog", "which calls itself a serprog programmer", true},
    {"Raspberry_Pi_Pico_", "a Pico. Take this socket out unless it runs serprog", true},
    {"TinyUSB_Device_",
     "a TinyUSB Device, as many a Pico with serprog is. Take this socket out unless it is one",
     false},
};

static void find(const struct printer *printer, const char *pattern, glob_t *found)
{
    FG_AUTO_FREE char *path = xprintf("%s%s", printer->root, pattern);

    *found = (glob_t){0};
    glob(path, GLOB_BRACE, NULL, found);
}

/* A device chooses its own texts, so one goes into a line only if it can mean nothing else there.
 */
static bool is_word(const char *text, const char *also)
{
    for (const char *at = text; *at; at++)
        if (!isalnum((unsigned char)*at) && !strchr(also, *at))
            return false;
    return *text;
}

/* `mark` is ";" for a section that the user has to switch on. */
static void print_socket(struct printer *printer, const char *mark, const char *key,
                         const char *value)
{
    fprintf(printer->out, "%s[socket s%u]\n%s%s = %s\n%svoltage = 3.3\n", mark, ++printer->count,
            mark, key, value, mark);
}

static void print_spidev(struct printer *printer)
{
    AUTO_GLOB nodes;

    find(printer, "/dev/spidev*", &nodes);
    for (size_t i = 0; i < nodes.gl_pathc; i++) {
        if (!is_word(nodes.gl_pathv[i] + strlen(printer->root), "/._-"))
            continue;
        fputs("\n; A spidev node.\n", printer->out);
        print_socket(printer, "", "spidev", nodes.gl_pathv[i] + strlen(printer->root));
    }
}

static int by_path(const void *a, const void *b)
{
    return strverscmp(((const struct fg_usb_choice *)a)->path,
                      ((const struct fg_usb_choice *)b)->path);
}

/* Cheap boards come with none, or all with the same. */
static bool has_own_serial(const struct fg_usb_choice *device, const struct fg_usb_choice *all,
                           size_t count)
{
    for (const struct fg_usb_choice *other = all; other < all + count; other++)
        if (other != device && other->vendor == device->vendor &&
            strcmp(other->serial, device->serial) == 0)
            return false;
    return is_word(device->serial, "._-");
}

static void print_usb(struct printer *printer)
{
    FG_AUTO_FREE struct fg_usb_choice *all = xcalloc(MAX_DEVICES, sizeof(*all));
    const size_t count = fg_usb_list(all, MAX_DEVICES);

    qsort(all, count, sizeof(*all), by_path);
    for (const struct fg_usb_choice *device = all; device < all + count; device++) {
        for (size_t i = 0; i < FG_COUNT(programmers); i++) {
            FG_AUTO_FREE char *line = NULL;

            if (programmers[i].vendor != device->vendor ||
                programmers[i].product != device->product ||
                (programmers[i].release && programmers[i].release != device->release))
                continue;
            line = has_own_serial(device, all, count)
                       ? xprintf("%sserial=%s", programmers[i].line, device->serial)
                       : xprintf("%susbpath=%s", programmers[i].line, device->path);
            fprintf(printer->out, "\n; The %s at USB port %s.%s\n", programmers[i].name,
                    device->path, programmers[i].note);
            print_socket(printer, "", "programmer", line);
            break;
        }
    }
}

static char *find_link(const struct printer *printer, const char *pattern, const char *tty)
{
    AUTO_GLOB links;

    find(printer, pattern, &links);
    for (size_t i = 0; i < links.gl_pathc; i++) {
        FG_AUTO_FREE char *target = realpath(links.gl_pathv[i], NULL);
        const char *link = links.gl_pathv[i] + strlen(printer->root);

        if (target && text_equal(strrchr(target, '/'), strrchr(tty, '/')) &&
            is_word(link, "/._:+-"))
            return xstrdup(link);
    }
    return NULL;
}

/* The number of a tty depends on the order in which devices appeared, and these links do not. */
static void print_tty(struct printer *printer, const char *tty)
{
    FG_AUTO_FREE char *by_id = find_link(printer, "/dev/serial/by-id/*", tty);
    FG_AUTO_FREE char *by_port = find_link(printer, "/dev/serial/by-path/*", tty);
    FG_AUTO_FREE char *line = NULL;
    size_t name = 0;
    bool is_serprog;

    while (name < FG_COUNT(serprog_names) &&
           !strcasestr(text_or(by_id, ""), serprog_names[name].piece))
        name++;
    is_serprog = name < FG_COUNT(serprog_names);
    line = xprintf("serprog:dev=%s%s",
                   text_or(is_serprog && serprog_names[name].has_own_serial ? by_id : by_port,
                           text_or(by_id, tty)),
                   strstr(tty, "ttyUSB") ? ":115200" : "");
    if (is_serprog)
        fprintf(printer->out, "\n; %s, %s.\n", tty, serprog_names[name].why);
    else
        fprintf(printer->out, "\n; %s%s%s, if it is a serprog programmer.\n", tty,
                by_id ? ", " : "", by_id ? strrchr(by_id, '/') + 1 : "");
    print_socket(printer, is_serprog ? "" : ";", "programmer", line);
}

void detect_print(const char *root, FILE *out)
{
    struct printer printer = {root, out};
    AUTO_GLOB ttys;

    fputs("; Found by flashgangd --detect, which sent nothing to any device. Keep the sockets\n"
          "; that hold a flash chip, and check that each has the voltage that it says.\n"
          "\n[daemon]\nstate_dir = state\n",
          out);
    print_spidev(&printer);
    print_usb(&printer);
    find(&printer, "/dev/tty{ACM,USB}[0-9]*", &ttys);
    for (size_t i = 0; i < ttys.gl_pathc; i++)
        if (is_word(ttys.gl_pathv[i] + strlen(root), "/"))
            print_tty(&printer, ttys.gl_pathv[i] + strlen(root));
    if (!printer.count)
        fputs("\n; There is no spidev node, USB programmer or USB serial port here. Plug one in,\n"
              "; or try a simulated chip.\n[socket s1]\nsimulate = W25Q16JV\n",
              out);
}
