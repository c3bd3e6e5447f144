#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# "make install" puts everything below DESTDIR, and "make uninstall" takes it away.
set -euo pipefail

cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
kernel=$(tests/vm/kernel.sh stock)
tests/vm/build.sh stock
make=(make -s --old-file=all KDIR="$kernel/build" MODULE_DIR=build/guest-stock DESTDIR="$stage"
	PREFIX=/opt/rfid)

"${make[@]}" install >/dev/null
for tool in rfid-attach rfid-ctl rfid-mon rfid-sim; do
	"$stage/opt/rfid/bin/$tool" --help >/dev/null
	ls "$stage"/opt/rfid/share/man/man?/$tool.? >/dev/null
done
diff -r uapi/linux "$stage/opt/rfid/include/linux"
test -s "$stage/lib/modules/${kernel##*/stock-}/updates/rfid.ko"
echo "ok host/install"

"${make[@]}" uninstall
find "$stage" -type f | diff - /dev/null
echo "ok host/uninstall"
