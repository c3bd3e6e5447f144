# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034,SC2154
#
# What differs between the two ARM targets. Needs $kernel and its $dir.

case $kernel in
arm64) triplet=aarch64-linux-gnu linux_arch=arm64 emulator=(qemu-system-aarch64 -cpu cortex-a53) ;;
armhf) triplet=arm-linux-gnueabihf linux_arch=arm emulator=(qemu-system-arm -cpu cortex-a15) ;;
esac
cross=$triplet-
sysroot=$dir/root
