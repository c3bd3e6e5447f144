#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# run.sh [arm64|armhf]...: cross-build, and run the end-to-end suite in ARM guests.
# The tests of RTS are left out: they find their port by the PC's numbering.
set -euo pipefail

cd "$(dirname "$0")/../.."
(($#)) || set -- arm64 armhf
logs=build/arm

# guest NAME COMMAND [OPTION OF boot.sh]...
guest() {
	local name=$1 command=$2

	shift 2
	tests/vm/boot.sh --log "$logs/$arch-$name.kernel" --timeout 3600 "$@" \
		--add "build/e2e-$arch/e2e" --add tests/arm/power.sh "$arch" sh -c "$command" ||
		echo "not ok guest/$name"
}

# suite PART PATTERN: print the command that runs those tests.
suite() {
	echo "/tests/vm/guest/suite.sh $1 '$2' e2e --no-slow"
}

test_arch() {
	local kernel=$arch dir

	dir=$(tests/arm/kernel.sh "$arch")
	# shellcheck source=tests/arm/target.sh
	. tests/arm/target.sh
	tests/arm/build.sh "$arch" || { echo 'not ok build' && return; }
	echo 'ok build'
	tests/abi/pin.sh "${cross}gcc" && echo 'ok abi/pin' || echo 'not ok abi/pin'

	guest serdev-1 "power.sh && $(suite wired '^(metratec|ufr|duali)/(serdev|odd_rates)$')" \
		--lines 'uart metratec ufr duali'
	guest serdev-2 "$(suite wired '^(acg|gnetplus)/serdev|/usb_unplug|^once/')" \
		--lines 'acg gnetplus acg-bus gnetplus-bus'
	guest pty "$(suite pty '')" --virtual-time
}

rm -rf $logs
mkdir -p $logs
for arch; do
	test_arch 2>&1 | sed -u -E -e '/^received /d' -e "s,^((not )?ok|skip) ,&$arch/," |
		tee -a $logs/log
done
tests/tally.sh $logs/log
