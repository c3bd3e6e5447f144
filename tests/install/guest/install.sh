#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# The first boot: install the packages.

# shellcheck source=tests/vm/guest/lib.sh
. /tests/vm/guest/lib.sh

# DKMS strips the debug information anyway, and an emulated compiler is slow.
export KCFLAGS=-g0 DEBIAN_FRONTEND=noninteractive

packages() {
	apt-get -qq -o Dpkg::Use-Pty=0 install /packages/rfid-dkms_*.deb /packages/rfid-tools_*.deb \
		>/tmp/apt.log 2>&1 && return
	cat /tmp/apt.log /var/lib/dkms/rfid/*/build/make.log | sed 's/^/# /'
	return 1
}

dkms_built() {
	dkms status rfid | grep "$(uname -r).*: installed" >/dev/null &&
		same "$(modinfo -n rfid)" "/lib/modules/$(uname -r)/updates/dkms/rfid.ko"
}

echo "# DKMS builds the module; without KVM that takes a long time"
check install/packages packages
check install/dkms dkms_built
