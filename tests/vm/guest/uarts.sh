#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# Link /dev/rig/NAME to each tty, and /dev/rig/NAME.serdev to each serdev device.

mkdir /dev/rig
[ ! -d /etc/rig ] || cp -P /etc/rig/* /dev/rig
while read -r name slot; do
	pci=/sys/bus/pci/devices/0000:00:$slot.0
	# Since Linux 6.5 there are two more levels below the PCI device.
	for port in "$pci" "$pci"/0000*/0000*; do
		for node in "$port"/tty/ttyS* "$port"/serial*/serial*; do
			case $node in
			*'*'*) ;;
			*/tty/*) ln -s "/dev/${node##*/}" "/dev/rig/$name" ;;
			*) ln -s "$node" "/dev/rig/$name.serdev" ;;
			esac
		done
	done
done </etc/uarts

# The monitor stalls unless somebody reads what it says.
exec 3<>/dev/rig/monitor.far
stty raw -echo <&3
cat <&3 >/dev/null &
exec 3>&-
