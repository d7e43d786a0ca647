#!/bin/busybox sh
# shellcheck shell=sh
# The guest's first process: a user's session against the kernel's own spidev and GPIO devices.
set -ex
trap 'echo "GUEST ENDED WITH STATUS $?"; sleep 600' EXIT
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
ip link set lo up
insmod /gpio-mxc.ko
insmod /spi-imx.ko use_dma=0

cat >/station.ini <<END
[socket a1]
spidev = /dev/spidev4.0
busy_gpio = gpiochip2:24
[socket a2]
spidev = /dev/spidev4.1
start_gpio = gpiochip2:25 active-high
debounce_ms = 1
END
for line in 26 27 28 29; do
    printf '[socket g%s]\nspidev = /dev/spidev4.2\ncs_gpio = gpiochip2:%s\n' $line $line
done >>/station.ini
export TERM=dumb
mkfifo /ready
flashgangd --config /station.ini >/ready &
read -r _ </ready

flashgang identify --all
flashgang recipe save second /second.bin@0x1000123 --part MX25L25635E
flashgang lot start L1 --recipe second --quantity 1 --socket a2
sleep 1
flashgang lot show L1 --json | grep -q '"passed": 0'
# The busy line of a1 is wired to the start line of a2.
flashgang write /first.bin --socket a1 --offset 0x1234 --part AT26DF081A
until flashgang lot show L1 --json | grep -qE 'COMPLETED|"failed": 1'; do sleep 0.2; done
flashgang units
flashgang verify /first.bin --socket a1 --offset 0x1234 --part AT26DF081A
flashgang verify /second.bin@0x1000123 --socket a2
if flashgang verify /first.bin --socket a2; then exit 1; fi
flashgang write /gang.bin --socket g26,g27,g28,g29 --part AT26DF081A | tee /gang.txt
grep -q "4 of 4 passed" /gang.txt
grep -q "of them with other chips" /gang.txt
kill $!
wait $!
