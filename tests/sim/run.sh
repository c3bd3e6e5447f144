#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# Holds rfid-sim to the manuals' printed exchanges and to the cards' rules.
# usage: run.sh PATH-TO-RFID-SIM [SUITE...]

here=$(dirname "$0")
if [ ! -x "${1-}" ]; then
	echo "usage: $0 PATH-TO-RFID-SIM [SUITE...]" >&2
	exit 2
fi
export SIM=$1
shift

suites=("$here"/*-test.sh)
if [ $# -gt 0 ]; then
	suites=()
	for name; do
		suites+=("$here/$name-test.sh")
	done
fi

status=0
for suite in "${suites[@]}"; do
	bash "$suite" || status=1
done
exit $status
