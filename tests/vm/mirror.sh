#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# mirror.sh DIR: fill DIR with links to the module's sources.
#
# Before Linux 6.13, kbuild puts an external module's objects beside its
# sources, so each kernel needs a tree of its own.
set -euo pipefail

top=$(readlink -f "$(dirname "$0")/../..")
mkdir -p "$1"
dir=$(readlink -f "$1")

find "$dir" -xtype l -delete
cd "$top"
for source in Kbuild drivers include uapi tests/kunit; do
	[ ! -e $source ] || find $source -type f \
		\( -name '*.[ch]' -o -name 'Kbuild' -o -name Makefile \) ! -name '*.mod.c'
done | while read -r file; do
	if [ "$dir/$file" -ef "$file" ]; then
		continue
	fi
	mkdir -p "$(dirname "$dir/$file")"
	ln -sf "$top/$file" "$dir/$file"
done
