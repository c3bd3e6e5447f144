#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# Provide the disk image of a Debian system that has never seen this project,
# cached beside the guest kernels, and print its path. It has what the packages
# depend on, because the guest has no network to fetch that from.
set -euo pipefail

cd "$(dirname "$0")/../.."
PATH=$PATH:/usr/sbin:/sbin
kernel=$(tests/vm/kernel.sh stock)
release=${kernel##*/stock-}

packages=(systemd-sysv udev dbus kmod dkms "linux-headers-$release" bash-completion
	libnl-genl-3-200 libjson-c5 libnettle8 modemmanager mosquitto mosquitto-clients)
# The others would only slow down depmod.
modules=(xhci-pci ftdi_sio crc16 crc-ccitt autofs4)

image=${kernel%/*}/system-$(echo "${packages[*]} ${modules[*]}" | cksum | cut -d' ' -f1).ext4
root=$image.root
as_root=()
((EUID == 0)) || as_root=(sudo)

# This machine's own sources, without those of other vendors.
sources() {
	# shellcheck disable=SC2016 # apt expands these
	apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Created-By: Packages' \
		'Origin: Debian' 'Component: main' | sort -u
}

# A proxy, for instance.
apt_options() {
	echo 'Acquire::Languages "none";'
	apt-config dump Acquire | grep -E '^Acquire::(https?::|Check-)' || true
}

add_modules() {
	local from=$kernel/root

	{
		modprobe -d "$from" -S "$release" --show-depends -a "${modules[@]}" |
			awk '$1 == "insmod" { print $2 }'
		ls "$from/lib/modules/$release"/modules.{order,builtin,builtin.modinfo}
	} | while read -r file; do
		"${as_root[@]}" install -D -m 644 "$file" "$root${file#"$from"}"
	done
	"${as_root[@]}" depmod -b "$root" "$release"
}

exec 9>"$image.lock"
flock 9
if [ ! -e "$image" ]; then
	echo "Making a Debian system in $image (once)" >&2
	"${as_root[@]}" rm -rf --one-file-system "$root"
	sources | "${as_root[@]}" mmdebstrap --quiet --variant=apt --include="${packages[*]}" \
		--aptopt="$(apt_options)" bookworm "$root" - >&2
	add_modules
	truncate -s 3G "$image.new"
	"${as_root[@]}" mke2fs -q -F -t ext4 -d "$root" "$image.new" >&2
	"${as_root[@]}" rm -rf --one-file-system "$root"
	mv "$image.new" "$image"
fi
echo "$image"
