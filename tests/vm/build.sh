#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# build.sh stock|debug [KBUILD ARGUMENT]...: build the tools, and the module
# for that guest kernel in build/guest-KERNEL. Prints only warnings and errors.
set -euo pipefail

cd "$(dirname "$0")/../.."
unset MAKEFLAGS MAKELEVEL MFLAGS ARCH CROSS_COMPILE

kernel=$1
shift
kdir=$(tests/vm/kernel.sh "$kernel")/build
[ "$kernel" = stock ] || set -- RFID_KUNIT=y "$@"

mkdir -p build
exec 9>build/lock
flock 9

# Debian's headers come without the vmlinux that BTF is made against.
make -s -j"$(nproc)" KDIR="$kdir" MODULE_DIR="build/guest-$kernel" W=1 KCFLAGS=-Werror \
	CONFIG_DEBUG_INFO_BTF_MODULES= "$@" >/dev/null
