#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# run.sh [RE]: take the measurements whose names match, or all, and print the
# tables of Documentation/performance.rst. A missed target is a figure like any
# other: this fails only if something could not be measured.
set -euo pipefail

cd "$(dirname "$0")/../.."
unset MAKEFLAGS MAKELEVEL MFLAGS

pattern=${1:-}
objects=build/guest-stock/drivers/rfid
figures=build/bench/figures
dialects=(ufr metratec gnetplus duali acg)

size_row() {
	size $objects/rfid.ko | awk -v name="$1" \
		'NR == 2 { printf "=Module size (KiB)|%s|%.1f\n", name, $4 / 1024 }'
}

# Only the list of dialects depends on which are chosen, so nothing else is compiled again.
module_sizes() {
	local kept other options

	echo "=Module size (KiB)|dialects|code and data"
	for kept in "${dialects[@]}"; do
		options=(KBUILD_NOCMDDEP=1)
		for other in "${dialects[@]}"; do
			[ "$other" = "$kept" ] || options+=("CONFIG_RFID_${other^^}=n")
		done
		rm -f $objects/dialect/list.o $objects/rfid.{mod,o}
		tests/vm/build.sh stock "${options[@]}"
		size_row "$kept"
	done
	tests/vm/build.sh stock
	size_row "all five"
}

# Lines of "=TITLE|CELL|CELL" become tables. A title's first line is its heading.
tabulate() {
	awk -F '|' '
	function line(t, r,    c, out) {
		for (c = 2; c <= columns[t]; c++)
			out = out sprintf(c == 2 ? "%-*s" : "  %*s", width[t, c],
					  r ? cell[t, r, c] : substr(rule, 1, width[t, c]))
		print out
	}
	BEGIN { while (length(rule) < 80) rule = rule "=" }
	!seen[$0]++ {
		if (!rows[$1]++)
			titles[++count] = $1
		columns[$1] = NF
		for (c = 2; c <= NF; c++) {
			cell[$1, rows[$1], c] = $c
			if (length($c) > width[$1, c])
				width[$1, c] = length($c)
		}
	}
	END {
		for (i = 1; i <= count; i++) {
			t = titles[i]
			print "\n" substr(t, 2) "\n"
			for (r = 1; r <= rows[t]; r++) {
				if (r <= 2)
					line(t, 0)
				line(t, r)
			}
			line(t, 0)
		}
	}' "$1"
}

make -s -j"$(nproc)" -C tests/bench
tests/vm/build.sh stock
: >$figures
[[ ! once/size =~ $pattern ]] || module_sizes >>$figures

status=0
if [ -n "$(build/bench/bench --list "$pattern")" ]; then
	# shellcheck disable=SC2016 # the guest expands these
	tests/vm/boot.sh --virtual-time --timeout 3000 --add build/bench/bench stock \
		sh -c ': >figures; bench "$0"; status=$?; cat figures; exit $status' "$pattern" |
		tee build/bench/log | { grep --line-buffered -v '^=' >&2 || true; } || status=1
	grep '^=' build/bench/log >>$figures || true
fi
if [ ! -s $figures ]; then
	echo "Nothing was measured. The names are once/size and those of build/bench/bench --list." >&2
	exit 1
fi
tabulate $figures
exit $status
