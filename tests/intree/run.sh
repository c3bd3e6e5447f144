#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# Build the driver inside Linux 6.12: built in, as a module, and each dialect
# alone. The kernel around it is a tiny one, and is kept in the cache.
# shellcheck disable=SC2317 # check calls the functions
set -uo pipefail

cd "$(dirname "$0")/../.." || exit
unset MAKEFLAGS MAKELEVEL MFLAGS ARCH CROSS_COMPILE
linux=$(tests/vm/kernel.sh source) || exit
# shellcheck source=tests/check.sh
. tests/check.sh

dir=${linux%/*}/intree-${linux##*-}
mapfile -t dialects < <(find drivers/rfid/dialect -mindepth 1 -type d -printf '%f\n' | sort)

kmake() {
	make -s -j"$(nproc)" -C "$dir/source" O="$dir/build" "$@"
}

# The copy is made of hard links. into-kernel.sh replaces files, and writes into none.
copy_in() {
	if [ ! -e "$dir/tiny.config" ]; then
		rm -rf "$dir"
		mkdir "$dir"
		cp -al "$linux" "$dir/source"
		kmake tinyconfig >/dev/null
		cp "$dir/build/.config" "$dir/tiny.config"
	fi
	tools/packaging/into-kernel.sh "$dir/source"
}

# configure RFID SERIAL_DEV_BUS DIALECT...: with those values of the two options.
# The driver needs no INET, but some releases of 6.12 do not link with NET alone.
configure() {
	{
		cat "$dir/tiny.config"
		printf 'CONFIG_%s\n' 64BIT=y MODULES=y TTY=y VT=n NET=y WIRELESS=n INET=y IPV6=n \
			INET_DIAG=n ETHTOOL_NETLINK=n WERROR=y "RFID=$1" "SERIAL_DEV_BUS=$2"
		printf 'CONFIG_RFID_%s=n\n' "${dialects[@]^^}"
		shift 2
		printf 'CONFIG_RFID_%s=y\n' "${@^^}"
	} >"$dir/build/.config"
	kmake olddefconfig 2>&1 | { grep -v 'override: ' || true; }
}

# has_dialects FILE DIALECT...: just those, and no symbol of the driver's is missing.
has_dialects() {
	nm "$dir/build/$1" >"$work/symbols"
	shift
	sed -n 's/.* [DR] rfid_\(.*\)_dialect$/\1/p' "$work/symbols" | sort | diff - <(printf '%s\n' "$@")
	! grep ' U rfid_' "$work/symbols"
}

# compiles SERIAL_DEV_BUS DIALECT...
compiles() {
	configure m "$@"
	kmake drivers/rfid/rfid.o
	shift
	has_dialects drivers/rfid/rfid.o "$@"
}

# links RFID FILE: and Kconfig has brought in all that the driver calls.
links() {
	configure "$1" "$1" "${dialects[@]}"
	kmake vmlinux modules
	has_dialects "$2" "${dialects[@]}"
	grep -q ' rfid_serdev_driver$' "$work/symbols"
}

exec 9>"$dir.lock"
flock 9
check intree/copy copy_in
for dialect in "${dialects[@]}"; do
	check "intree/only-$dialect" compiles n "$dialect"
done
[ -e "$dir/build/vmlinux" ] || echo "# building a small kernel in $dir (once)"
check intree/built-in links y vmlinux
check intree/module links m drivers/rfid/rfid.ko
finish
