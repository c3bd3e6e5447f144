#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# build.sh arm64|armhf: cross-build the module and the tools as a user would,
# and the end-to-end suite. Prints only warnings and errors.
set -euo pipefail

cd "$(dirname "$0")/../.."
unset MAKEFLAGS MAKELEVEL MFLAGS
kernel=$1
dir=$(tests/arm/kernel.sh "$kernel")
# shellcheck source=tests/arm/target.sh
. tests/arm/target.sh

export PKG_CONFIG=pkg-config PKG_CONFIG_SYSROOT_DIR=$sysroot
export PKG_CONFIG_LIBDIR=$sysroot/usr/lib/$triplet/pkgconfig
modpost=()
[ ! -e "$dir/modpost" ] || modpost=(MODPOST="$dir/modpost")
# Debian's headers come without the vmlinux that BTF is made against.
make -s -j"$(nproc)" ARCH="$linux_arch" CROSS_COMPILE="$cross" KDIR="$dir/build" \
	MODULE_DIR="build/guest-$kernel" W=1 KCFLAGS="-Werror -g0" CONFIG_DEBUG_INFO_BTF_MODULES= \
	CFLAGS="-O2 -Werror -isystem $sysroot/usr/include" \
	"${modpost[@]}" LDFLAGS="-L$sysroot/usr/lib/$triplet -L$sysroot/lib/$triplet" >/dev/null
make -s -j"$(nproc)" -C tests/e2e CC="${cross}gcc" O="$PWD/build/e2e-$kernel" native
