# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash

# shellcheck source=tests/sim/metratec.sh
. "$(dirname "$0")/metratec.sh"

test_crc_and_end_of_frame() {
	ask 'CON 819E' 'OK! 9356'
	ask 'con 2EC5' 'OK! 9356'
	ask 'INV 5CBD' 'IVF 00 C9CC'
	ask 'BRK 9977' 'NCM 85DA'
	send_text 'INV 5CBE\r' && expect 434345 20 '??*4' 0D
	send_text 'EOF 04C4\r' && expect_text 'OK! 9356\r\n'
	ask 'NEF B7AB' 'OK! 9356'
	ask 'cof E005' 'OK!'
	ask 'COF 4F5E' 'OK!'
	ask '\nREV' UCO
	ask 'REV 76AF' UPA
	ask REV 'DESKID_MIFARE  01000214'
}

test_reader_commands() {
	ask 'SKU TEMP' KNS
	ask 'SSK 24 112233445566' NOR
	ask 'SSK 0 1122334455' WDL
	ask 'SSK 23 112233445566' 'OK!'
	shows 'get slot 23' 112233445566
	ask 'WOP 02 HI' 'OK!'
	shows 'get outputs' 4
	ctl set inputs 2
	ask 'RIP 00' LOW
	ask 'RIP 01' 'HI!'
	ask 'RIP 02' NOR
	ask 'SRF TIM 201' NOR
	ask STB GN8
	send_text 'REV\r'
	ask WAK GMO
	ask WAK DNS
	ctl set eof on
	ctl reset
	expect_text 'SRT\r'
}

test_several_tags() {
	ask 'SEL ATS' NTI
	put a classic-1k C22E5732
	put b desfire 047F77D18A0280
	ask INV C22E5732 047F77D18A0280 'IVF 02'
	ask 'SEL ATS' 0400 08 C22E5732
	ask 'SEL ATS' 4403 2420 047F77D18A0280
	ask 'SEL MTS 328DA79C' TNR
	put c classic-4k 328DA79C
	ask 'INV ONT' 328DA79C 'IVF 01'
	ask 'INV ONT' 'IVF 00'
}

test_continuous() {
	ask 'VBL 0' 'OK!'
	send_text 'CNR INV BAR\r'
	put a classic-1k 078E3BB7
	expect_text '078E3BB7\rBRA\r'
	ask 'CNR INV' 078E3BB7 078E3BB7
	ctl remove a
	drain
	send_text 'REV\r'
	ask BRK BRA
}

test_trailers_and_values() {
	classic
	ask 'AUT A 4' NKS
	ask 'AUT DRT FFFFFFFFFFFF A 64' BIH
	ask 'RDT 4' BNA
	login A 4
	ask 'GAB ALL' '0 0 0' '0 0 0' '0 0 0' '0 0 1'
	ask 'VAL INIT 00002000 04' 'OK!'
	ask 'VAL INC 10 4 5' 0000200A
	ask 'VAL REST 5 6' 'OK!'
	shows 'peek a 6' 0A200000F5DFFFFF0A20000004FB04FB
	ask 'VAL DEC 1 4 8' IOS
	ask 'STM SKA 5 1 1 0 665544332211 112233445566' 'OK!'
	login A 4 665544332211
	ask 'GAB 5' '1 1 0'
}

run_tests --dialect metratec
