#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# deps.sh demo|test: install the Debian packages that the demo or the tests lack.
set -euo pipefail

demo=(
	gcc make libc6-dev binutils pkg-config util-linux
	libnl-3-dev libnl-genl-3-dev libjson-c-dev nettle-dev
	linux-headers-amd64 kmod
	qemu-system-x86 busybox-static cpio acpica-tools
)
debug_kernel=(linux-source-6.12 xz-utils flex bison bc libelf-dev libssl-dev)
linters=(perl python3 python3-ply python3-git git sparse clang-tidy shellcheck)
fuzzers=(clang libclang-rt-dev)
# Unlike gcc-multilib, this does not conflict with the ARM cross compilers.
compat=(gcc-i686-linux-gnu libc6-dev-i386-cross)

case ${1:-} in
demo) wanted=("${demo[@]}") ;;
test) wanted=("${demo[@]}" "${debug_kernel[@]}" "${linters[@]}" "${fuzzers[@]}" "${compat[@]}") ;;
*)
	echo "usage: $0 demo|test" >&2
	exit 2
	;;
esac

if ! command -v apt-get >/dev/null; then
	echo "The guests are built from Debian 12's packages, and this machine has no apt." >&2
	echo "Run this in a Debian 12 container. It needs: ${wanted[*]}" >&2
	exit 1
fi

# A package counts whether it is there under its own name or provided by another.
installed=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
	sed -n 's/^installed //p' | tr -s ', ' '\n')
missing=()
for package in "${wanted[@]}"; do
	grep -qxF "$package" <<<"$installed" || missing+=("$package")
done
((${#missing[@]})) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300)
((EUID == 0)) || apt=(sudo "${apt[@]}")
echo "Installing ${missing[*]}"
# One unreachable source fails the update, but need not fail the installation.
"${apt[@]}" update || true
if ! "${apt[@]}" install --no-install-recommends "${missing[@]}"; then
	echo "Could not install the packages. As root, run: apt-get install ${missing[*]}" >&2
	exit 1
fi
