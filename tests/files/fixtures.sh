#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# fixtures.sh DIRECTORY: write a sample of each format there. They are made
# without the code under test, and show the same Mini unless the name says otherwise.
set -euo pipefail

cd "$1"

spaced() {
	sed 's/../& /g; s/ $//' <<<"$1"
}

unhex() {
	printf '%b' "$(tr -d '\n' | sed 's/../\\x&/g')"
}

blocks=(C1A2B3D404890400C846002000000017)
for ((block = 1; block < 20; block++)); do
	if ((block % 4 == 3)); then
		printf -v 'blocks[block]' 'A0A1A2A3A4%02X78778869B0B1B2B3B4%02X' \
			$((block / 4)) $((block / 4))
	else
		printf -v 'blocks[block]' '%02X112233445566778899AABBCCDDEEFF' "$block"
	fi
done
blocks[4]=FBFFFFFF04000000FBFFFFFF04FB04FB # the value -5
blocks[5]=48656C6C6F1B5B324A00000000000000 # "Hello", and what would clear a terminal

printf '%s\n' "${blocks[@]}" >mini.eml
unhex <mini.eml >mini.mfd

for block in "${!blocks[@]}"; do
	((block % 4)) || echo "+Sector: $((block / 4))"
	echo "${blocks[block]}"
done >mini.mct

{
	printf '{\n  "Created": "a test",\n  "FileType": "mfc v2",\n'
	printf '  "Card": { "UID": "C1A2B3D4", "ATQA": "0400", "SAK": "09" },\n  "blocks": {\n'
	for block in "${!blocks[@]}"; do
		printf '    "%d": "%s",\n' "$block" "${blocks[block]}"
	done | sed '$s/,$//'
	printf '  }\n}\n'
} >mini.json

{
	printf '%s\n' 'Filetype: Flipper NFC device' 'Version: 4' 'Device type: Mifare Classic' \
		'UID: C1 A2 B3 D4' 'ATQA: 00 04' 'SAK: 09' 'Mifare Classic type: MINI' \
		'Data format version: 2'
	for block in "${!blocks[@]}"; do
		echo "Block $block: $(spaced "${blocks[block]}")"
	done
} >mini.nfc

printf '%s\n' '# Some keys' FFFFFFFFFFFF A0A1A2A3A4A5 '' 'D3F7D3F7D3F7 # a third' >list.keys
printf '%s\n' A0A1A2A3A4A{0..4} B0B1B2B3B4B{0..4} | unhex >table.bin

cat >desfire.nfc <<EOF
Filetype: Flipper NFC device
Version: 4
Device type: Mifare DESFire
UID: 04 11 22 33 44 55 66
ATQA: 03 44
SAK: 20
PICC Version: $(spaced 04010101001805040101010418050411223344556600000000000120)
PICC Free Memory: 4000
PICC Change Key ID: 00
PICC Config Changeable: true
PICC Free Create Delete: false
PICC Free Directory List: true
PICC Key Changeable: true
PICC Max Keys: 01
Application Count: 1
Application IDs: C3 B2 A1
Application c3b2a1 Change Key ID: 0E
Application c3b2a1 Flags: 08
Application c3b2a1 Max Keys: 05
Application c3b2a1 File IDs: 01 0A
Application c3b2a1 File 1 Type: 00
Application c3b2a1 File 1 Communication Settings: 03
Application c3b2a1 File 1 Access Rights: 34 E2
Application c3b2a1 File 1 Size: 2
Application c3b2a1 File 1: 48 69
Application c3b2a1 File 10 Type: 02
Application c3b2a1 File 10 Communication Settings: 01
Application c3b2a1 File 10 Access Rights: F0 11
Application c3b2a1 File 10 Hi Limit: 1000
Application c3b2a1 File 10 Lo Limit: 4294967196
Application c3b2a1 File 10 Limited Credit Value: 7
Application c3b2a1 File 10 Limited Credit Enabled: true
Application c3b2a1 File 10: FE FF FF FF
EOF
