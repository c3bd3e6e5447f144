#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# The initial RAM disk: mount the system, give it the tests and the packages, start systemd.
set -e

/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
while read -r module; do
	# One of the CRC drivers needs a newer CPU.
	insmod "$module" 2>/dev/null || true
done </etc/modules
mount -t ext4 /dev/vda /mnt
cp -r /tests /packages /mnt
cp /etc/command /etc/uarts /mnt/etc
cp /tests/install/rig.service /mnt/etc/systemd/system
echo gateway >/mnt/etc/hostname
echo '127.0.0.1 localhost gateway' >/mnt/etc/hosts
umount /dev
exec switch_root /mnt /sbin/init
