#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# The guest's first process: load the module, run /etc/command on /etc/console,
# unload the module, and look for leaks. The kernel has a console of its own.

find_leaks() {
	leaks=/sys/kernel/debug/kmemleak
	[ -e $leaks ] || return 0

	# An object is reported once it is five seconds old, and unchanged between two scans.
	echo scan >$leaks
	sleep 5
	echo scan >$leaks
	! grep '' $leaks
}

run() {
	while read -r module; do
		insmod "$module" || return
	done </etc/modules
	[ ! -e /etc/uarts ] || /tests/vm/guest/uarts.sh

	# A serdev node is bound by whoever has started a reader for it.
	echo 0 >/sys/bus/serial/drivers_autoprobe
	dmesg -n 7
	insmod /lib/rfid.ko || return

	cd /tmp || return
	setsid sh -c 'exec sh /etc/command <>/etc/console >&0 2>&0'
	status=$?

	# What the command left running would keep the module in use.
	kill -KILL -1 2>/dev/null
	tries=0
	while [ -d /sys/module/rfid ] && ! rmmod rfid 2>/dev/null; do
		if [ $((tries += 1)) -gt 100 ]; then
			echo "The module cannot be unloaded." >/etc/console
			return 1
		fi
		sleep 0.1
	done
	find_leaks && return $status
}

export PATH=/bin HOME=/tmp
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mkdir /dev/pts
mount -t devpts pts /dev/pts
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t debugfs debug /sys/kernel/debug
chmod 1777 /tmp
exec </dev/console >/dev/console 2>&1

run
echo "rig: exit status $?" >/dev/kmsg
reboot -f
