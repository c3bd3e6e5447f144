#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# activate.sh reload|stop: tell a running system that the rules and the service
# have come or gone, or are about to go.
set -eu

[ -d /run/systemd/system ] || exit 0
case $1 in
stop)
	systemctl stop 'rfid-attach@*.service'
	;;
*)
	systemctl daemon-reload
	# A container has systemd but no udev.
	udevadm control --reload 2>/dev/null || exit 0
	udevadm trigger --subsystem-match=tty --subsystem-match=rfid
	;;
esac
