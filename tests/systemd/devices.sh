# shellcheck shell=bash
# USB devices for the guest: the kernel's own gadgets, on its virtual host controller.

gadgets=/sys/kernel/config/usb_gadget

load_gadgets() {
    modprobe dummy_hcd num=7
    modprobe libcomposite
    mountpoint -q /sys/kernel/config || mount -t configfs none /sys/kernel/config
}

# plug NUMBER VENDOR:PRODUCT NAME FUNCTION: the number is that of its controller.
plug() {
    local gadget=$gadgets/$1
    mkdir -p "$gadget"/{strings/0x409,configs/c.1,"functions/$4.$1"}
    echo "0x${2%:*}" >"$gadget/idVendor"
    echo "0x${2#*:}" >"$gadget/idProduct"
    echo "$3" >"$gadget/strings/0x409/product"
    echo "SERIAL$1" >"$gadget/strings/0x409/serialnumber"
    ln -s "$gadget/functions/$4.$1" "$gadget/configs/c.1"
    replug "$1"
}

unplug() {
    echo >"$gadgets/$1/UDC"
}

replug() {
    echo "dummy_udc.$1" >"$gadgets/$1/UDC"
}

# usb_node NUMBER: fails until the host has seen the device.
usb_node() {
    local serial
    serial=$(grep -lsx "SERIAL$1" /sys/bus/usb/devices/*/serial) &&
        udevadm info --query=name --root "${serial%/*}"
}

tty_node() {
    realpath -e /dev/serial/by-id/*"_SERIAL$1-if00" 2>/dev/null
}

# serve_serprog NUMBER: puts a simulated chip behind that ACM gadget, by way of a serprog port.
serve_serprog() {
    local tty
    tty=/dev/ttyGS$(cat "$gadgets/$1/functions/acm.$1/port_num")
    printf '%s\n' '[daemon]' 'listen = 127.0.0.1:8500' 'state_dir = /run/far-end' '[socket far]' \
        'simulate = AT25DF081A' 'serprog = 4001' 'serprog_timeout_s = 3600' >/run/far-end.ini
    systemd-run --quiet --unit far-end --service-type notify flashgangd --config /run/far-end.ini
    systemd-run --quiet --unit far-wire -p Restart=always -p StartLimitIntervalSec=0 \
        socat "$tty,rawer" TCP:127.0.0.1:4001,nodelay
}
