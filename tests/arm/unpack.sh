#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# unpack.sh DIR ARCH PACKAGE...: unpack Debian packages of another architecture
# into DIR. apt gets a state of its own, so this machine's dpkg learns nothing.
set -euo pipefail

dir=$1 arch=$2
shift 2
state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
mkdir -p "$dir" "$state"/{lists,archives}/partial
touch "$state/status"
apt=(apt-get -qq -o APT::Sandbox::User=root -o "Dir::State=$state" -o "Dir::Cache=$state"
	-o "Dir::State::status=$state/status" -o "APT::Architecture=$arch"
	-o "APT::Architectures=$arch")

# A source that lacks the architecture fails the update, but need not fail the download.
"${apt[@]}" update || true
(cd "$state/archives" && "${apt[@]}" download "$@")
for package in "$state"/archives/*.deb; do
	dpkg-deb -x "$package" "$dir"
done
