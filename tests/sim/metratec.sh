# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
#
# metraTec's lines, which also serve to show the rules of the cards.

# shellcheck source=tests/sim/lib.sh
. "$(dirname "$0")/lib.sh"

# ask COMMAND LINE...
ask() {
	local text

	send_text "$1\r"
	shift
	printf -v text '%s\\r' "$@"
	expect_text "$text"
}

# Puts down a 1K card and selects it.
classic() {
	put a classic-1k AC410094
	ask INV AC410094 'IVF 01'
	ask 'SEL MTS AC410094' 08
}

# login A|B BLOCK [KEY]
login() {
	ask 'SEL MTS AC410094' 08
	ask "AUT DRT ${3-FFFFFFFFFFFF} $1 $2" 'OK!'
}
