#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# ftdi plug [PROPERTIES]|unplug: connect or pull the USB adapter /dev/rig/ftdi, and wait
# until the kernel has noticed. Its far end is /dev/rig/ftdi.far. The properties are QEMU's.

# shellcheck source=tests/vm/guest/lib.sh
. /tests/vm/guest/lib.sh

plugged() {
	set -- /dev/ttyUSB*
	[ -e "$1" ] && ln -sf "$1" /dev/rig/ftdi
}

unplugged() {
	! plugged
}

monitor() {
	printf '\n%s\n' "$*" >/dev/rig/monitor.far
}

case $1 in
plug)
	plugged || monitor device_add "usb-serial,id=ftdi,chardev=ftdi,always-plugged=on${2:+,$2}"
	wait_for plugged
	;;
unplug)
	unplugged || monitor device_del ftdi
	wait_for unplugged
	;;
*)
	echo "usage: ftdi plug|unplug" >&2
	exit 2
	;;
esac
