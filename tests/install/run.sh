#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# From a fresh clone of what is committed to a gateway that survives a reboot.
set -euo pipefail

cd "$(dirname "$0")/../.."
out=build/install

rm -rf $out
mkdir -p $out
git clone -q . $out/clone
make -C $out/clone deb >/dev/null

for stage in install configure reboot; do
	{ tests/install/boot.sh $stage || echo "not ok install/$stage-guest"; } | tee -a $out/log
	! grep -aq '^not ok ' $out/log || break
done
tests/tally.sh $out/log
