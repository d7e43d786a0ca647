#!/usr/bin/env bash
# root.sh FOLDER [--again] [COMMAND...]: copies the working tree into a minimal Debian 13 in FOLDER,
# and runs the command there, or else the README's two. --again keeps the last run's system.
set -euo pipefail
cd "$(dirname "$0")/../.."

# In namespaces of its own, every mount and every process ends with this script, however it ends.
if (($$ != 1)); then
    exec unshare --mount --propagation private --pid --fork --kill-child --mount-proc \
        tests/debian13/root.sh "$@"
fi
trap 'exit 130' INT TERM

root=$(realpath -m "$1")/root
shift

make_root() {
    local mirror settings
    mirror=$(tools/debian_mirror.sh) || return
    # How this machine reaches its mirror, such as through a proxy.
    settings=$(apt-config dump --no-empty Acquire | grep -E '^Acquire::(https?::|Check-)' || true)
    rm -rf --one-file-system "$root"
    mkdir -p "$root"
    mmdebstrap --mode=root --variant=minbase --dpkgopt=force-unsafe-io \
        --aptopt="${settings:-Acquire::Retries 3}" trixie "$root" "$mirror" && touch "$root/done"
}

if [[ ${1-} == --again ]]; then shift; else rm -f "$root/done"; fi
if [[ ! -e $root/done ]] && ! make_root; then
    echo "$0: cannot make a Debian 13 root in $root" >&2
    exit 1
fi

# All but what was built goes, so that a file deleted here is gone there too.
mkdir -p "$root/flashgang"
find "$root/flashgang" -mindepth 1 -maxdepth 1 ! -name 'build*' ! -name node_modules \
    -exec rm -rf {} +
git -c safe.directory="$PWD" ls-files -z --cached --others --exclude-standard |
    tar --create --null --ignore-failed-read --files-from - |
    tar --extract --no-same-owner --directory "$root/flashgang"

# npm gets this machine's way to its registry: the address, a proxy, and the certificates it trusts.
environment=(HOME=/root PATH=/usr/sbin:/usr/bin LANG=C.UTF-8)
for name in http_proxy https_proxy no_proxy FLASHGANG_PATIENCE_S; do
    [[ -v $name ]] && environment+=("$name=${!name}")
done
if [[ -n $(command -v npm) ]]; then
    environment+=("npm_config_registry=$(npm config get registry --logs-max=0)")
fi
certificates=${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}
if [[ -e $certificates ]]; then
    cp "$certificates" "$root/etc/outer-certificates.crt"
    environment+=(NODE_EXTRA_CA_CERTS=/etc/outer-certificates.crt)
fi
cp /etc/hosts /etc/resolv.conf "$root/etc"

# The root shares this machine's network, so no package may start its service.
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
chmod +x "$root/usr/sbin/policy-rc.d"
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
chroot "$root" env --ignore-environment --chdir=/flashgang "${environment[@]}" \
    "${@:-tests/debian13/newcomer.sh}"
