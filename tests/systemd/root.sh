#!/usr/bin/env bash
# root.sh FOLDER: makes this machine's release of Debian in FOLDER, with systemd, udev and a kernel.
set -euo pipefail

root=$1
[[ -e $root/done ]] && exit
mirror=$("$(dirname "$0")/../../tools/debian_mirror.sh")
release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
# How this machine reaches its mirror, such as through a proxy.
settings=$(apt-config dump --no-empty Acquire | grep -E '^Acquire::(https?::|Check-)' || true)

rm -rf --one-file-system "$root"
mkdir -p "$root"
# shellcheck disable=SC2016 # mmdebstrap gives each hook the root
mmdebstrap --mode=root --variant=apt --skip=cleanup/apt/lists --dpkgopt=force-unsafe-io \
    --aptopt="${settings:-Acquire::Retries 3}" \
    --dpkgopt='path-exclude=*/modules/*/kernel/drivers/gpu/*' \
    --dpkgopt='path-exclude=*/modules/*/kernel/drivers/media/*' \
    --dpkgopt='path-exclude=*/modules/*/kernel/drivers/net/*' \
    --dpkgopt='path-exclude=*/modules/*/kernel/sound/*' \
    --setup-hook='mkdir -p "$1/etc/initramfs-tools/conf.d"' \
    --setup-hook='echo MODULES=list >"$1/etc/initramfs-tools/conf.d/small"' \
    --setup-hook='printf "%s\n" virtio_pci virtio_blk ext4 >"$1/etc/initramfs-tools/modules"' \
    --include=systemd-sysv,udev,dbus,kmod,zstd,initramfs-tools,linux-image-amd64 \
    "$release" "$root" "$mirror"
touch "$root/done"
