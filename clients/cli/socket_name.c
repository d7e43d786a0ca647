#include "socket_name.h"

#include "bus/usb_list.h"
#include "common/alloc.h"
#include "image/image.h"

#include <ctype.h>
#include <libgen.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define MAX_USB_DEVICES 256
#define HASH_DIGITS 8

struct attribute {
    char text[128];
};

/* Empty if the device has none. */
static struct attribute attribute_of(const char *folder, const char *name)
{
    FG_AUTO_FREE char *path = xprintf("%s/%s", folder, name);
    FG_AUTO_FCLOSE FILE *file = fopen(path, "re");
    struct attribute value = {""};

    if (file && fgets(value.text, sizeof(value.text), file))
        value.text[strcspn(value.text, "\n")] = '\0';
    return value;
}

/* A tty's number tells only the order of plugging in. NULL if the node is not on USB. */
static char *usb_tty_identity(const char *node)
{
    FG_AUTO_FREE char *folder = NULL;
    struct attribute interface = {""};
    struct stat info;
    char link[48];

    if (stat(node, &info) < 0 || !S_ISCHR(info.st_mode))
        return NULL;
    snprintf(link, sizeof(link), "/sys/dev/char/%u:%u", major(info.st_rdev), minor(info.st_rdev));
    folder = realpath(link, NULL);
    for (char *slash; folder && (slash = strrchr(folder, '/')); *slash = '\0') {
        if (*interface.text) {
            const struct attribute serial = attribute_of(folder, "serial");

            return xprintf("%s:%s %s %s", attribute_of(folder, "idVendor").text,
                           attribute_of(folder, "idProduct").text,
                           *serial.text ? serial.text : slash + 1, interface.text);
        }
        interface = attribute_of(folder, "bInterfaceNumber");
    }
    return NULL;
}

static char *node_identity(const char *node)
{
    char *identity = usb_tty_identity(node);

    if (!identity)
        identity = realpath(node, NULL);
    return identity ? identity : xstrdup(node);
}

/* Its serial number, or else its port. Where none or several fit, the socket is offline anyway. */
static char *usb_identity(const struct fg_usb_choice *choice)
{
    FG_AUTO_FREE struct fg_usb_choice *devices = xcalloc(MAX_USB_DEVICES, sizeof(*devices));
    const size_t count = *choice->serial ? 0 : fg_usb_list(devices, MAX_USB_DEVICES);
    const struct fg_usb_choice *found = choice;

    for (const struct fg_usb_choice *each = devices; each < devices + count; each++)
        if (fg_usb_is_of_kind(choice, each) &&
            (!*choice->path || strcmp(each->path, choice->path) == 0))
            found = each;
    return xprintf("%04x:%04x %s", found->vendor, found->product,
                   *found->serial ? found->serial : found->path);
}

static char *host_identity(const struct fg_programmer *programmer)
{
    char *identity = xprintf("%s:%s", programmer->host, programmer->port);

    for (char *at = identity; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return identity;
}

/* The image may not be there yet, but its folder is. */
static char *dummy_identity(const struct fg_programmer *programmer)
{
    FG_AUTO_FREE char *copy = xstrdup(programmer->dev);
    FG_AUTO_FREE char *folder = node_identity(dirname(copy));
    const char *slash = strrchr(programmer->dev, '/');

    return *programmer->dev ? xprintf("%s/%s", folder, slash ? slash + 1 : programmer->dev)
                            : xstrdup("");
}

/* Stores hold these names, so what goes into the hash must stay as it is. */
char *socket_name_of(const struct fg_programmer *programmer)
{
    FG_AUTO_FREE char *device = *programmer->model       ? dummy_identity(programmer)
                                : programmer->usb.vendor ? usb_identity(&programmer->usb)
                                : *programmer->dev       ? node_identity(programmer->dev)
                                                         : host_identity(programmer);
    FG_AUTO_FREE char *place = xprintf("%s %u %u %u", device, programmer->channel,
                                       programmer->select, programmer->select_pins);
    char hash[FG_SHA256_TEXT];

    fg_sha256_text((const uint8_t *)place, strlen(place), hash);
    return xprintf("%s-%.*s", programmer->kind->name, HASH_DIGITS, hash);
}
