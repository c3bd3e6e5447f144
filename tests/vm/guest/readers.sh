# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
#
# The five readers of the demo. /tmp/DIALECT is each one's control socket, and
# each has a MIFARE Classic card named "card", not yet in its field.

# shellcheck source=tests/vm/guest/lib.sh
. /tests/vm/guest/lib.sh

# A dialect's card has a UID of its own.
uid_of() {
	printf 'ED0BA9%02X' "'$1"
}

start_reader() {
	case $2 in
	serdev) serdev_start "$1" "$1" ;;
	FTDI)
		ftdi plug && sim_start "$1" --tty /dev/rig/ftdi.far &&
			LINE=$(readlink /dev/rig/ftdi) && attach
		;;
	pty) sim_start "$1" && attach ;;
	esac || return
	ln -s "$SIM" "/tmp/$1"
	sim card card classic-1k "$(uid_of "$1")"
	printf '  %-11s %-9s on %s\n' "$DEV" "$1" "$2"
}

start_readers() {
	start_reader metratec serdev && start_reader ufr FTDI && start_reader gnetplus pty &&
		start_reader duali pty && start_reader acg pty
}
