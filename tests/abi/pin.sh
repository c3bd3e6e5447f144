#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
#   pin.sh COMPILER   the headers must give that gcc the interface in pinned.txt
#   pin.sh --update   write pinned.txt anew
set -euo pipefail

here=$(dirname "$0")
pinned=$here/pinned.txt

if [ "$1" = --update ]; then
	text=$(grep '^#' "$pinned" && "$here/describe.sh" gcc)
	echo "$text" >"$pinned"
elif ! "$here/describe.sh" "$1" | diff <(grep -v '^#' "$pinned") -; then
	echo "Lines with < are promises that were broken. If there are none, run: $0 --update"
	exit 1
fi
