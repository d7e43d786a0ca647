#!/usr/bin/env bash
# boot.sh FOLDER PACKAGE: boots a Debian in QEMU, where guest.sh installs the package and tries it.
set -euo pipefail

# In namespaces of its own, every mount and every process ends with this script, however it ends.
if (($$ != 1)); then
    exec unshare --mount --propagation private --pid --fork --kill-child --mount-proc "$0" "$@"
fi
trap 'exit 130' INT TERM

here=$(dirname "$0")
folder=$(realpath "$1")
package=$2
root=$folder/root
limit_s=1800

"$here/root.sh" "$root"

# The guest has no network, so what the package and the test depend on goes in now.
needs="$(dpkg-deb --field "$package" Depends), socat, libpam-systemd"
if [[ $(cat "$root/needs" 2>/dev/null) != "$needs" ]]; then
    cp /etc/hosts /etc/resolv.conf "$root/etc"
    printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
    chmod +x "$root/usr/sbin/policy-rc.d"
    DEBIAN_FRONTEND=noninteractive chroot "$root" \
        apt-get satisfy -y -qq --no-install-recommends "$needs" >/dev/null
    rm "$root/usr/sbin/policy-rc.d"
    echo "$needs" >"$root/needs"
fi

install -D -m 644 "$package" "$root/test/flashgang.deb"
install "$here/guest.sh" "$here/devices.sh" "$root/test"
cat >"$root/etc/systemd/system/guest-test.service" <<'UNIT'
[Unit]
After=multi-user.target
SuccessAction=poweroff-force
FailureAction=poweroff-force

[Service]
Type=oneshot
ExecStart=/test/guest.sh
StandardOutput=file:/dev/ttyS1
UNIT
rm -f "$folder/disk.img"
mke2fs -q -t ext4 -d "$root" "$folder/disk.img" 2G

echo "Booting. The kernel's console is in $folder/console.log"
timeout --foreground "$limit_s" qemu-system-x86_64 -accel tcg -m 1G -nodefaults -vga std \
    -display none -no-reboot -serial "file:$folder/console.log" -serial stdio \
    -drive "file=$folder/disk.img,format=raw,if=virtio,cache=unsafe" \
    -kernel "$root/vmlinuz" -initrd "$root/initrd.img" \
    -append "root=/dev/vda rw console=ttyS0 panic=-1 quiet systemd.wants=guest-test.service" \
    </dev/null | tee "$folder/test.log"
rm "$folder/disk.img"
grep -q '^All checks passed' "$folder/test.log"
