# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh disable=SC2034
#
# For the boots that follow the installation.

# shellcheck source=tests/cli/lib.sh
. /tests/cli/lib.sh

ADAPTER=usb-QEMU_QEMU_USB_SERIAL_A50285BI-if00-port0
BY_ID=/dev/rfid/by-id/$ADAPTER

ftdi() {
	/tests/vm/guest/ftdi.sh "$@" && udevadm settle
}

# step NAME: run the function of that name, which ends at its first failure.
step() {
	(
		set -e
		"$1"
	)
	step_status=$?
	[ $step_status = 0 ] ||
		journalctl -b -n 15 -o cat -u 'rfid-*' -u systemd-udevd | sed 's/^/# /'
	check "install/$1" [ $step_status = 0 ]
}

# reader_on LINE DIALECT [ARGUMENT]...: a reader at the far end, with a card on it.
reader_on() {
	far=/dev/rig/$1.far
	shift
	sim_start "$@" --tty "$far" && card card classic-1k $UID4 && sim poke card 4 $DATA
}

# reads DEVICE: a user whose only privilege is the group does.
reads() {
	wait_for test -e "$1" &&
		same "$(runuser -u member -- rfid-ctl --device "$1" read 4 --key-a $FACTORY)" $DATA
}

# unit_has TTY PROPERTY=VALUE
unit_has() {
	systemctl show -p "${2%%=*}" "rfid-attach@$1.service" | grep -qx "$2"
}

logged() {
	journalctl -b -o cat -u "$1" | grep -q -- "$2"
}

cd /tmp || exit
UART=$(readlink /dev/rig/uart)
