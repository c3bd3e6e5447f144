#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# Build the Debian packages in build/deb, from a copy of the tree with debian/ at its top.
set -euo pipefail

cd "$(dirname "$0")/../.."
unset MAKEFLAGS MAKELEVEL MFLAGS ARCH CROSS_COMPILE
out=$PWD/build/deb

rm -rf "$out"
mkdir -p "$out/rfid"
cp -r Makefile Kbuild README.md Documentation drivers include tools uapi "$out/rfid"
cd "$out/rfid"
mv tools/packaging/debian .
if ! dpkg-buildpackage --build=binary --no-sign >"$out/log" 2>&1; then
	tail -n 30 "$out/log" >&2
	echo "The packages could not be built; the whole log is $out/log" >&2
	exit 1
fi
echo "To install them: sudo apt install" "$out"/rfid-{dkms,tools}_*.deb
