#!/usr/bin/env bash
# download_debian13.sh PACKAGE: saves Debian 13's package in the current folder, on any release.
# apt checks its signature as ever, and the machine's own lists stay as they are.
set -euo pipefail
mirror=$("$(dirname "$0")/debian_mirror.sh")
apt=$(mktemp -d)
trap 'rm -rf "$apt"' EXIT

mkdir -p "$apt"/{lists/partial,parts}
touch "$apt/status"
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" \
    >"$apt/sources.list"
options=(-qq -o APT::Sandbox::User=root -o Acquire::Languages=none -o "Dir::Cache=$apt"
    -o "Dir::State=$apt" -o "Dir::State::status=$apt/status"
    -o "Dir::Etc::SourceList=$apt/sources.list" -o "Dir::Etc::SourceParts=$apt/parts")
apt-get "${options[@]}" update --error-on=any
apt-get "${options[@]}" download "$1"
