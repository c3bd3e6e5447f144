#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# commands.sh LOG: every command that a dialect's page calls supported must be
# in LOG, which has a line "DIALECT CODE" for each that a simulator received.
set -euo pipefail

if [ $# != 1 ] || [ ! -r "$1" ]; then
	echo "usage: $0 LOG; a full 'make test' leaves one in build/logs/commands" >&2
	exit 2
fi
log=$1

# A row's first cell holds its codes, and its third says how they are reached.
supported() {
	awk '
	function end_row(parts, count, i) {
		count = split(cell[1], parts, "``")
		if (rows > 1 && (count < 3 || cells != 3)) {
			print "# cannot read the row of " cell[1] >"/dev/stderr"
			failed = 1
		} else if (cell[3] !~ /^Not (needed|supported)/) {
			for (i = 2; i < count; i += 2)
				print parts[i]
		}
		split("", cell)
		cells = 0
	}
	/^Commands$/ { inside = 1 }
	!inside { next }
	/^   \* -/ { end_row(); rows++ }
	/^   [* ] -/ { cell[++cells] = substr($0, 8); next }
	/^      / && cells { cell[cells] = cell[cells] " " substr($0, 8) }
	END { end_row(); exit failed || rows < 2 }
	' "$1"
}

status=0
for page in "$(dirname "$0")"/../Documentation/dialects/*.rst; do
	dialect=$(basename "$page" .rst)
	verdict=ok
	codes=$(supported "$page") || verdict='not ok'
	while read -r code; do
		grep -qxF -- "$dialect $code" "$log" && continue
		echo "# $dialect.rst calls '$code' supported, but no test sent it"
		verdict='not ok'
	done <<<"$codes"
	echo "$verdict host/commands/$dialect"
	[ "$verdict" = ok ] || status=1
done
exit $status
