/* In a build without the USB libraries, their programmers are known by name alone. */
#include "bus/usb_list.h"

size_t fg_usb_list(FG_UNUSED struct fg_usb_choice *devices, FG_UNUSED size_t room)
{
    return 0;
}

const struct fg_programmer_kind fg_programmer_ch341a = {"ch341a_spi", .lacks = "libusb"};
const struct fg_programmer_kind fg_programmer_ch347 = {"ch347_spi", .lacks = "libusb"};
