#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# In an ARM guest that has the line metratec: reset-gpios and vcc-supply.

# shellcheck source=tests/vm/guest/lib.sh
. /tests/vm/guest/lib.sh

# Print the levels that the supply's pin and the reset pin were given, in order.
levels() {
	sed -n 's/.*gpio_value: \([0-9]*\) set \([01]\)/\1 \2/p' trace |
		awk -v base="$(cat /sys/class/gpio/gpiochip*/base)" '
		{ printf "%s=%d ", $1 - base == 4 ? "supply" : $1 - base == 5 ? "reset" : $1, $2 }'
}

node=$(readlink /dev/rig/metratec.serdev)
cd /sys/kernel/debug/tracing && echo 1 >events/gpio/gpio_value/enable || exit
serdev_start metratec metratec || exit

check power/from_device_tree grep -q metratec,qr14 "$node/of_node/compatible"
# The reset is active low.
check power/up_while_in_reset same "$(levels)" 'reset=0 supply=1 reset=1 '
: >trace
echo "${node##*/}" >/sys/bus/serial/drivers/rfid/unbind
check power/down_when_unbound same "$(levels)" 'supply=0 '
