#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# A prompt, with the readers of the demo.

# shellcheck source=tests/vm/guest/readers.sh
. /tests/vm/guest/readers.sh

echo "Linux $(uname -r), with five simulated readers:"
start_readers || echo "A reader did not start; see dmesg."
cat <<EOF

Try:
  rfid-mon &
  rfid-sim --control /tmp/metratec --send place card
  rfid-ctl read 4 --device /dev/rfid0 --key-a FFFFFFFFFFFF
  rfid-sim --control /tmp/metratec --send remove card
"exit" turns the guest off.

EOF
sh -i
exit 0
