# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash

# shellcheck source=tests/sim/lib.sh
. "$(dirname "$0")/lib.sh"

# The ASCII form: gnet FUNCTION DATA ACK-DATA, and nak FUNCTION DATA CODE.
request() {
	local text

	expand "$2"
	printf -v text ':00%s%02X%s\\r' "$1" $((${#hex} / 2)) "$hex"
	send_text "$text"
}

reply() {
	local text

	expand "$2"
	printf -v text ':00%s%02X%s\\r' "$1" $((${#hex} / 2)) "$hex"
	expect_text "$text"
}

gnet() {
	request "$1" "$2"
	reply 06 "${3-00}"
}

nak() {
	request "$1" "$2"
	reply 15 "$3"
}
