#!/usr/bin/env bash
# sysroot.sh FOLDER PACKAGE...: unpacks armhf packages and Debian's kernel, and installs nothing.
set -euo pipefail
folder=$(realpath -m "$1")
shift
[[ -e $folder/root/done ]] && exit

mkdir -p "$folder"/apt/{lists,archives}/partial "$folder/root"
touch "$folder/apt/status"
options=(-qq -o APT::Architecture=armhf -o APT::Architectures=armhf -o APT::Sandbox::User=root
    -o Debug::NoLocking=1 -o "Dir::State=$folder/apt" -o "Dir::State::status=$folder/apt/status"
    -o "Dir::Cache=$folder/apt")
apt-get "${options[@]}" update
apt-get "${options[@]}" install -y --download-only --no-install-recommends "$@"
kernel=$(apt-cache "${options[@]:1}" depends linux-image-armmp | awk '/Depends/ { print $2 }')
(cd "$folder/apt/archives" && apt-get "${options[@]}" download "$kernel")
for package in "$folder"/apt/archives/*.deb; do
    dpkg-deb --extract "$package" "$folder/root"
done
# A link to /lib would lead out of the folder.
find "$folder/root" -type l -lname '/*' | while read -r link; do
    ln -sfnr "$folder/root$(readlink "$link")" "$link"
done
rm -r "$folder/apt"
touch "$folder/root/done"
