#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# rfid-ctl: the desfire verbs, and show of a DESFire

# shellcheck source=tests/cli/lib.sh
. "$(dirname "$0")/lib.sh"

AID=A1B2C3
MASTER=0:des:0000000000000000
OWNER=0:aes:$ZEROS

# A card with an application of three AES keys
with_app() {
	reader_with duali desfire $UID7
	gives '' desfire create-app $AID 3 aes --key $MASTER
}

# The same, with a purse in file 1 and a log in file 2
with_purse() {
	with_app
	set -- --key "$OWNER"
	gives '' desfire create-file $AID 1 value -10 1000 100 --limited-credit --comm mac "$@"
	gives '' desfire create-file $AID 2 cyclic 2 4 --comm full "$@"
}

file_holds() {
	same "$(sim peek-file card $AID "$1")" "$2"
}

test_usage() {
	fails 2 'NUMBER:des|3k3des|aes|ev2:KEY' desfire apps --key $ZEROS
	fails 2 '48 hex digits' desfire apps --key 0:3k3des:$ZEROS
	fails 2 'from 0 to 13' desfire apps --key 14:aes:$ZEROS
	fails 2 'AID must be' desfire files 1234567
	fails 2 'plain, mac, full' desfire read 1 1 0 1 --comm secret
	fails 2 'LOWER UPPER VALUE' desfire create-file 1 1 value 0 10
	fails 2 'from 0 to 10' desfire create-file 1 1 value 0 10 11
	fails 2 'four rights' desfire create-file 1 1 standard 8 --access 1,2,3
	fails 2 'step 2, debit, needs 2' desfire transact 1 value 1 debit 1
	fails 2 --old-key desfire change-key 1 1:aes:$DATA --key "$OWNER"
}

test_card() {
	with_app
	has "$(rfid-ctl desfire version)" $UID7
	gives $UID7 desfire uid $AID --key "$OWNER"
	gives $AID desfire apps
	gives "{\"uid\":\"$UID7\",\"applications\":[\"$AID\"]}" desfire apps --json
	before=$(rfid-ctl desfire free)
	gives '' desfire create-file $AID 1 standard 320
	[ "$(rfid-ctl desfire free)" -le $((before - 320)) ]

	fails 1 '[card code DE]' desfire create-app $AID 1 des --json
	has "$OUT" '"errno":"EEXIST"'
	has "$OUT" '"card_code":"DE"'
	fails 4 'refused the key' desfire delete-app $AID --key 0:des:0202020202020202
	gives '' desfire delete-app $AID --key "$OWNER" --own-key
	fails 1 'no such application' desfire files $AID
	gives '' desfire create-app 7 1 3k3des --settings E9
	gives 000007 desfire apps
	fails 1 --irreversible desfire format --key $MASTER
	gives '' desfire format --key $MASTER --irreversible
	gives '' desfire apps
}

test_configure() {
	reader_with duali desfire $UID7
	fails 1 --irreversible desfire configure random-uid --key $MASTER
	gives '' desfire configure random-uid no-format --key $MASTER --irreversible
	sim remove card
	sim place card
	has "$(rfid-ctl tags)" ' random-uid'
	gives $UID7 desfire uid --key $MASTER
	fails 4 'denies this' desfire format --key $MASTER --irreversible
}

test_keys() {
	with_app
	gives 'settings=0F keys=3 key_type=aes change_key=0 master-key-changeable free-listing free-create-delete settings-changeable' \
		desfire key-settings $AID
	gives '' desfire change-key $AID 1:aes:$DATA --old-key $ZEROS --key-version 9 --key "$OWNER"
	gives 9 desfire key-version $AID 1
	gives $UID7 desfire uid $AID --key 1:aes:$DATA
	gives $UID7 desfire uid $AID --key 1:ev2:$DATA
	gives '' desfire change-key $AID 0:aes:$DATA --key "$OWNER"
	set -- --key 0:aes:$DATA
	fails 1 --irreversible desfire set-key-settings $AID 01 "$@"
	gives '' desfire set-key-settings $AID E9 "$@"
	fails 4 'give --key' desfire files $AID
	has "$(rfid-ctl desfire key-settings $AID "$@" --json)" \
		'"settings":"E9","keys":3,"key_type":"aes","change_key":"same","allows":["master-key-changeable","settings-changeable"]'
}

test_data_files() {
	with_app
	long=$(seq 1000 1149 | tr -d '\n')
	gives '' desfire create-file $AID 3 standard 300 --access free,1,2,0
	gives '' desfire create-file $AID 4 backup 16 --comm full
	gives "$(lines 3 4)" desfire files $AID
	gives 'type=standard comm=plain read=free write=1 read_write=2 change=0 size=300' \
		desfire file-settings $AID 3
	gives '' desfire write $AID 3 0 "$long" --key 1:aes:$ZEROS
	file_holds 3 "$long"
	gives 10011002 desfire read $AID 3 2 4
	fails 4 'stopped after 0 of 1 bytes' desfire write $AID 3 0 00
	fails 1 "beyond the file's size" desfire read $AID 3 299 2
	gives '' desfire write $AID 4 0 $DATA --key "$OWNER" --comm full
	gives "{\"uid\":\"$UID7\",\"data\":\"$DATA\",\"done\":16}" \
		desfire read $AID 4 0 16 --key "$OWNER" --json

	gives '' desfire set-file-settings $AID 4 --access 1,never,2,0 --key "$OWNER"
	has "$(rfid-ctl desfire file-settings $AID 4)" 'comm=full read=1 write=never read_write=2'
	fails 1 --irreversible desfire set-file-settings $AID 4 --access 1,1,1,never --key "$OWNER"
	gives '' desfire delete-file $AID 3
	gives 4 desfire files $AID
}

test_values_and_records() {
	with_purse
	set -- --key "$OWNER"
	gives '' desfire credit $AID 1 50 "$@"
	gives '' desfire debit $AID 1 155 "$@"
	gives -5 desfire value $AID 1 "$@"
	fails 1 limits desfire debit $AID 1 6 "$@"
	has "$(rfid-ctl desfire file-settings $AID 1)" 'lower=-10 upper=1000 refundable=155 limited-credit'
	gives '' desfire limited-credit $AID 1 25 "$@"
	file_holds 1 20

	for record in 0A0A 0B0B 0C0C; do
		gives '' desfire write-record $AID 2 0 $record "$@"
	done
	gives 0A0A0B0B0C0C desfire read-records $AID 2 "$@"
	gives 0B0B desfire read-records $AID 2 1 1 "$@"
	gives '' desfire clear-records $AID 2 "$@"
	file_holds 2 ''
}

test_transact() {
	with_purse
	set -- desfire transact $AID --key "$OWNER"
	gives 100 "$@" value 1 debit 1 30 write-record:full 2 0 001E
	gives "{\"uid\":\"$UID7\",\"steps\":[{\"step\":\"value\",\"file\":1,\"value\":70},{\"step\":\"read-records\",\"file\":2,\"data\":\"001E\"}],\"done\":2}" \
		"$@" value 1 read-records 2 0 0 --json
	fails 1 'step 2 of 2 (debit), with nothing committed' "$@" write-record 2 0 FFFF debit 1 500
	fails 1 'step 2 of 2 (write-record), with nothing' "$@" debit 1 5 write-record 2 9 FFFF
	fails 1 'name that with --comm' "$@" write-record:mac 2 0 FFFF
	file_holds 2 001E
	sim fault pull-after on commit
	fails 5 'at the commit: outcome unknown' "$@" debit 1 5 write-record 2 0 0005
	file_holds 1 65
}

test_what_a_reader_lacks() {
	reader_with metratec desfire $UID7
	fails 1 'this reader cannot' desfire apps
	fails 1 'this reader cannot' show
	stop_all || :
	reader_with duali classic-1k $UID4
	fails 1 'wrong kind of card' desfire apps
}

test_show() {
	with_purse
	gives '' desfire create-file $AID 3 standard 2 --access free,free,0,0
	gives '' desfire write $AID 3 0 4869
	exits 0 rfid-ctl show
	has "$OUT" "\`-- application $AID: settings=0F keys=3 key_type=aes"
	has "$OUT" "$(lines 'limited-credit' '    |   content not shown' '    |-- file 2: type=cyclic')"
	has "$OUT" '|Hi|'
	exits 0 rfid-ctl show --aid $AID --key "$OWNER" --json
	has "$OUT" '"allows":["limited-credit"],"value":100}'
	fails 4 'refused the key' show --aid $AID --key 0:aes:$DATA
}

run_tests
