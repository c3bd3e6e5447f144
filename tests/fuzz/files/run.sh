#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# run.sh SECONDS: fuzz the parsers of card files, under ASan and UBSan. The
# corpus, and any input that fails, stay in build/fuzz/files.
set -euo pipefail

seconds=${1:?usage: $0 SECONDS}
cd "$(dirname "$0")/../../.."
out=build/fuzz/files
mkdir -p $out/corpus

read -ra json < <(pkg-config --cflags --libs json-c)
if tests/files/fixtures.sh $out/corpus >$out/log 2>&1 &&
	clang -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
		-D_GNU_SOURCE -Iuapi -Itools -o $out/fuzz tests/fuzz/files/fuzz.c \
		tools/common/{util.c,mfc.c,cardfile/*.c} "${json[@]}" >>$out/log 2>&1 &&
	$out/fuzz -max_total_time="$seconds" -max_len=16384 -timeout=20 \
		-artifact_prefix=$out/ $out/corpus >>$out/log 2>&1; then
	sed -n 's/^Done/# &/p' $out/log
	echo "ok fuzz/files"
else
	tail -n 40 $out/log | sed 's/^/# /'
	echo "not ok fuzz/files"
	exit 1
fi
