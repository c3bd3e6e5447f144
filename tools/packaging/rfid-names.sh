#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# For udev: print the stable names of the reader at $DEVPATH. rfid.conf(5) gives their forms.
set -u
export LC_ALL=C

reader=/sys$DEVPATH
# The tty or the serdev device. A reader on a pty has neither.
line=$(readlink -e "$reader/device")

# Readers and adapters choose their own serial numbers, and must not choose a path.
print_name() {
	printf '%s=' "$1"
	printf '%s' "$2$suffix" | tr -c 'A-Za-z0-9#+.:=@_-' _
	echo
}

property() {
	printf '%s\n' "$properties" | sed -n "s/^$1=//p"
}

name_usb() {
	port=
	[ ! -e "$line/device/port_number" ] || port=-port$(cat "$line/device/port_number")
	print_name RFID_BY_PATH "$(property ID_PATH)$port"
	# Two adapters without serial numbers would take each other's name.
	[ -z "$(property ID_SERIAL_SHORT)" ] ||
		print_name RFID_BY_ADAPTER \
			"usb-$(property ID_SERIAL)-if$(property ID_USB_INTERFACE_NUM)$port"
}

name_tty() {
	properties=$(udevadm info --query=property --path="$line")
	if [ -n "$(property ID_USB_INTERFACE_NUM)" ]; then
		name_usb
	else
		print_name RFID_BY_PATH "${line##*/}"
	fi
}

# Serdev devices are numbered in the order of probing, so the UART gives the name.
name_serdev() {
	uart=${line%/*/*}
	# Since Linux 6.5, UART:0/UART:0.0 lies between. A first port keeps its name.
	case $uart in
	*:0/*:0.0) uart=${uart%/*/*} ;;
	esac
	print_name RFID_BY_PATH "serdev-${uart##*/}"
}

read -r address <"$reader/address" && read -r dialect <"$reader/dialect" &&
	read -r serial <"$reader/serial" || exit
suffix=
[ "$address" = 0 ] || suffix=-address$address

case $line in
'') ;;
*/tty/*) name_tty ;;
*) name_serdev ;;
esac
[ -z "$serial" ] || print_name RFID_BY_SERIAL "$dialect-$serial"
