#!/usr/bin/env bash
# Prints the address of the Debian mirror that this machine's apt uses, or else DEBIAN_MIRROR.
set -euo pipefail

# shellcheck disable=SC2016 # apt expands it
mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
if [[ -z $mirror ]]; then
    echo "apt lists no mirror of Debian. Run apt-get update, or set DEBIAN_MIRROR." >&2
    exit 1
fi
echo "$mirror"
