#!/usr/bin/env bash
# Runs as root in the guest of boot.sh: installs the package, and tries its unit and udev rules.
set -euo pipefail
cd /test
# shellcheck source=tests/systemd/devices.sh
source ./devices.sh

patience_s=180
usb_ids=(0403:6010 0403:6011 0403:6014 1a86:5512)
# The numbers of the other gadgets. Those of usb_ids come first.
ch341a=3 serprog=4 other_usb=5 other_tty=6

fail() {
    echo "FAILED: $1"
    flashgang sockets || true
    journalctl --no-pager --lines 60 --unit flashgang --unit far-end --unit far-wire
    exit 1
}

# check WHAT COMMAND...
check() {
    "${@:2}" >/run/check.out 2>&1 || fail "$1: $(cat /run/check.out)"
    echo "ok: $1"
}

soon() {
    local deadline=$((SECONDS + patience_s))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 1
    done
}

not() { ! "$@"; }
property() { systemctl show --value --property "$1" flashgang; }
has() { [[ $(property "$1") == "$2" ]]; }
has_logged() { journalctl --unit flashgang | grep -F -- "$1"; }
socket_shows() { flashgang sockets | grep -E "^$1 .*$2"; }
has_udev() { udevadm info "$1" | grep -Fx "E: $2"; }
can_open() { runuser -u "$1" -- test -r "$2" -a -w "$2"; }

# Restarts the service with these lines added to its unit.
restart_with() {
    mkdir -p /run/systemd/system/flashgang.service.d
    printf '%s\n' '[Service]' "$@" >/run/systemd/system/flashgang.service.d/test.conf
    systemctl daemon-reload
    systemctl restart flashgang
}

log_in_at_the_desk() {
    mkdir -p /run/systemd/system/getty@tty1.service.d
    printf '%s\n' '[Service]' ExecStart= 'ExecStart=/sbin/agetty --autologin desk %I linux' \
        >/run/systemd/system/getty@tty1.service.d/test.conf
    systemctl daemon-reload
    systemctl restart getty@tty1
    soon grep -qsx "ACTIVE_UID=$(id -u desk)" /run/systemd/seats/seat0
}

lets_the_right_users_in() {
    soon can_open flashgang "$1" && soon can_open desk "$1" && can_open plugger "$1" &&
        can_open flashgang "$1" && ! can_open nobody "$1"
}

try_installation() {
    useradd --create-home desk
    useradd --groups plugdev plugger
    load_gadgets
    plug "$ch341a" "${usb_ids[ch341a]}" "USB Quick" Loopback
    check "a user is logged in at the machine" log_in_at_the_desk
    check "the package installs" dpkg --install flashgang.deb
    check "it starts with its own configuration" systemctl enable --now flashgang
    check "it runs as its own user" test "$(stat -c %U "/proc/$(property MainPID)")" = flashgang
    check "its watchdog is set" has WatchdogUSec 2min
    head -c 4096 /dev/urandom >fw.bin
    check "the client writes the simulated chip" flashgang write fw.bin
}

try_rules() {
    local number
    for number in 0 1 2; do plug "$number" "${usb_ids[number]}" "FTDI's ID" Loopback; done
    plug "$serprog" 2e8a:000a Pico acm
    plug "$other_usb" 1d6b:0104 "Other device" Loopback
    plug "$other_tty" 1d6b:0104 "Other modem" acm
    check "the gadgets appear" soon tty_node "$other_tty"
    soon tty_node "$serprog" >/dev/null
    udevadm settle
    for number in "${!usb_ids[@]}"; do
        check "${usb_ids[number]} is open to the daemon, the desk and plugdev alone" \
            lets_the_right_users_in "$(usb_node "$number")"
    done
    check "so is a serprog tty" lets_the_right_users_in "$(tty_node "$serprog")"
    check "which ModemManager is told to ignore" \
        has_udev "$(tty_node "$serprog")" ID_MM_DEVICE_IGNORE=1
    check "another tty is left to it" not has_udev "$(tty_node "$other_tty")" ID_MM_DEVICE_IGNORE=1
    check "and is closed to the desk" not can_open desk "$(tty_node "$other_tty")"
    echo 'SUBSYSTEM=="tty", ATTRS{product}=="Other modem", ENV{FLASHGANG_SERPROG}="1"' \
        >/etc/udev/rules.d/60-serprog.rules
    udevadm control --reload
    udevadm trigger --subsystem-match tty
    check "until a local rule names it" lets_the_right_users_in "$(tty_node "$other_tty")"
    check "another USB device is closed to the daemon" \
        not can_open flashgang "$(usb_node "$other_usb")"
}

# The gadget has only the CH341A's ID: it can be opened and claimed, but drives no chip.
has_claimed_the_ch341a() {
    find "/proc/$(property MainPID)/fd" -lname "$(usb_node "$ch341a")" | grep . &&
        find /sys/bus/usb/drivers/usbfs -name '*:1.0' | grep .
}

try_sandbox() {
    serve_serprog "$serprog"
    printf '%s\n' '[socket tty]' "programmer = serprog:dev=$(tty_node "$serprog")" '[socket usb]' \
        'programmer = ch341a_spi' >>/etc/flashgang/flashgang.ini
    check "it restarts with two programmers" systemctl restart flashgang
    check "libusb starts, and claims a device in /dev/bus/usb" soon has_claimed_the_ch341a
    check "the serprog socket comes online" soon socket_shows tty IDLE
    check "the client writes a chip through the tty" flashgang write fw.bin --socket tty
    restart_with DeviceAllow= "DeviceAllow=char-ttyACM r"
    check "without its DeviceAllow the tty is refused" socket_shows tty "no permission"
    check "and so is USB" socket_shows usb LIBUSB_ERROR_IO
    restart_with RestrictAddressFamilies=~AF_NETLINK
    check "without netlink libusb does not start" socket_shows usb "libusb cannot start"
}

try_life() {
    local pid
    restart_with WatchdogSec=15
    pid=$(property MainPID)
    sleep 25
    check "a daemon that runs feeds the watchdog" has MainPID "$pid"
    kill -STOP "$pid"
    check "one that is stopped is restarted" soon has NRestarts 1
    check "by the watchdog" has_logged "Watchdog timeout"
    check "and serves again" soon has SubState running
    check "with its chip as it was" soon flashgang verify fw.bin --socket tty
    check "it stops" systemctl stop flashgang
    check "cleanly" has Result success
    check "with status 0" has ExecMainStatus 0
}

at_the_desk() {
    runuser -u desk -- flashgang -p "serprog:dev=$(tty_node "$serprog")" "$@"
}

# With the other tty gone first, the programmer comes back under another number.
try_private_calls() {
    local before name
    check "the user at the desk verifies the chip with -p" at_the_desk verify fw.bin
    check "and writes it" at_the_desk write fw.bin@64K
    before=$(tty_node "$serprog")
    name=$(at_the_desk sockets | grep -o '^serprog-\w*')
    unplug "$serprog"
    unplug "$other_tty"
    soon not tty_node "$serprog" >/dev/null
    soon not tty_node "$other_tty" >/dev/null
    replug "$other_tty"
    soon tty_node "$other_tty" >/dev/null
    replug "$serprog"
    check "the programmer comes back" soon tty_node "$serprog"
    check "as another tty" test "$(tty_node "$serprog")" != "$before"
    check "whose socket has the same name" grep "^$name " <(at_the_desk sockets)
    check "another user cannot reach the state folder" \
        not runuser -u plugger -- ls /home/desk/.local/state/flashgang
}

try_removal() {
    echo 'no_such_key = 1' >>/etc/flashgang/flashgang.ini
    check "a bad configuration fails the start" not systemctl start flashgang
    check "and is not tried again" has SubState failed
    sed -i '$d' /etc/flashgang/flashgang.ini
    check "it starts once that is mended" systemctl start flashgang
    check "the package can be purged" dpkg --purge flashgang
    check "which stops the daemon" not systemctl is-active flashgang
    check "and leaves the store" test -d /var/lib/flashgang/images
}

echo "$(systemctl --version | sed -n 1p), Linux $(uname -r)"
try_installation
try_rules
try_sandbox
try_life
try_private_calls
try_removal
echo "All checks passed"
