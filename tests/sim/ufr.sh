# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
#
# uFR packets with their checksums.

# shellcheck source=tests/sim/lib.sh
. "$(dirname "$0")/lib.sh"

sealed() {
	expand "$@"
	if [[ $hex == *\?* ]]; then
		hex+='??'
		return
	fi
	xor
	printf -v hex %s%02X "$hex" $(((sum + 7) & 255))
}

# ufr CODE 'PAR0 PAR1' [EXT]
ufr() {
	local ext='' size=00

	if [ $# -gt 2 ]; then
		sealed "$3"
		ext=$hex
		printf -v size %02X $((${#ext} / 2))
	fi
	sealed 55 "$1" AA "$size" "$2"
	send "$hex"
	[ -n "$ext" ] || return 0
	sealed AC "$1" CA "$size" "$2"
	expect "$hex"
	send "$ext"
}

# packet HEADER CODE TRAILER 'VAL0 VAL1' [EXT]
packet() {
	local ext='' size=00

	if [ $# -gt 4 ]; then
		sealed "$5"
		ext=$hex
		printf -v size %02X $((${#ext} / 2))
	fi
	sealed "$1" "$2" "$3" "$size" "$4"
	expect "$hex" "$ext"
}

rsp() {
	packet DE "$1" ED "${@:2}"
}

err() {
	packet EC "$1" CE "${@:2}"
}
