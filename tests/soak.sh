#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# soak.sh stock|debug FAULTS SEED: run the ledger until so many operations have
# met a fault, and then a longer run of random arguments.
set -euo pipefail

WEEK=604800

if [[ $* != @(stock|debug)\ +([0-9])\ +([0-9]) ]]; then
	echo "usage: $0 stock|debug FAULTS SEED" >&2
	exit 2
fi
cd "$(dirname "$0")/.."
unset MAKEFLAGS MAKELEVEL MFLAGS ARCH CROSS_COMPILE

make -s -C tests/e2e native
tests/vm/build.sh "$1"
mkdir -p build/logs
tests/vm/boot.sh --virtual-time --timeout $WEEK --log build/logs/soak.kernel --add build/e2e/e2e \
	"$1" env E2E_FAULTS="$2" E2E_SEED="$3" E2E_CALLS=$((150 + $2 / 100)) \
	sh -ec 'e2e --verbose /ledger; e2e "/random_(ioctls|netlink)"'
