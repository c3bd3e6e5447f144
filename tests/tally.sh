#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# tally.sh LOG: count the tests in it, and fail unless there are some and all passed.

passed=$(grep -ac '^ok ' "$1")
failed=$(grep -ac '^not ok ' "$1")
echo
grep -a '^not ok ' "$1"
echo "$passed passed, $failed failed"
[ "$passed" != 0 ] && [ "$failed" = 0 ]
