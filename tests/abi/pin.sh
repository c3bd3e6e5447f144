#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# pin.sh COMPILER: the headers must give that gcc the interface in pinned.txt.
set -euo pipefail

here=$(dirname "$0")
if ! "$here/describe.sh" "$1" | diff <(grep -v '^#' "$here/pinned.txt") -; then
	echo "Lines with < are promises that were broken. Add those with > to $here/pinned.txt."
	exit 1
fi
