/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_ACG_H
#define RFID_ACG_H

#include "dialect/acg/frame.h"

enum acg_protocol {
	ACG_ASCII,
	ACG_BINARY_V1,
	ACG_BINARY_V2,
};

/* Flags that "of" sets */
enum acg_flag {
	ACG_FLAG_NEW_SERIAL	= 0x01,
	ACG_FLAG_EXTENDED_ID	= 0x05,
	ACG_FLAG_NO_MULTI_RESET	= 0x06,
	ACG_FLAG_REQA_ID	= 0x11,
};

#define ACG_EEPROM_ID		0x00
#define ACG_EEPROM_ID_SIZE	5
#define ACG_EEPROM_STATION	0x0a
#define ACG_EEPROM_PCON2	0x13
#define ACG_EEPROM_RESET_OFF	0x14
#define ACG_EEPROM_RECOVERY	0x15
#define ACG_EEPROM_USER		0x80
#define ACG_EEPROM_USER_SIZE	112

#define ACG_PCON2_MULTIPLIER	0x30

/**
 * struct acg - what the driver knows of one reader
 * @frame: the last reply
 * @protocol: an &enum acg_protocol: the one that it last answered in
 * @station: the ID to address it by
 * @st: the selected tag is an SR176 or an SRIX4K
 * @file: the DESFire file that it has selected, plus 1; 0 for none
 * @file_type: of that file
 * @air_speed: the option of "h" for ISO 14443-4 cards, or 0 to stay at 106 kbit/s
 * @slow_field: a field reset may have been set to take more than a few tens of ms
 * @led: the last letter of the last LED command
 */
struct acg {
	struct acg_frame frame;
	u8 protocol;
	u8 station;
	bool st;
	u8 file;
	u8 file_type;
	u8 air_speed;
	bool slow_field;
	char led;
};

int acg_send(struct rfid_reader *reader, const struct acg_request *req);
int acg_recv(struct rfid_reader *reader);
int acg_failure(struct rfid_reader *reader);
int acg_command(struct rfid_reader *reader, const char *name, const u8 *data, size_t len);
int acg_order(struct rfid_reader *reader, const char *name, const u8 *data, size_t len,
	      const char *answer);
int acg_query(struct rfid_reader *reader, const char *name, const u8 *data, size_t len,
	      u8 *answer, size_t answer_len);
int acg_read_eeprom(struct rfid_reader *reader, u8 address, u8 *data, size_t len);
int acg_set_byte(struct rfid_reader *reader, const char *name, u8 which, u8 value);

int acg_send_search(struct rfid_reader *reader, const struct acg_request *req);
int acg_scan(struct rfid_reader *reader, struct rfid_tag *tags);
int acg_select(struct rfid_reader *reader, struct rfid_tag *tag);
extern const struct rfid_classic_ops acg_classic_ops;
extern const struct rfid_page_ops acg_page_ops;
extern const struct rfid_desfire_ops acg_desfire_ops;
extern const struct rfid_admin_ops acg_admin_ops;

#endif
