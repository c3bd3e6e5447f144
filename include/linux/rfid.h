/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a dialect or a transport may use of the RFID core.
 */
#ifndef _LINUX_RFID_H
#define _LINUX_RFID_H

#include <linux/compiler.h>
#include <linux/types.h>
#include <uapi/linux/rfid.h>

struct device;
struct rfid_port;

/* Room for the longest request of any dialect: 256 bytes, spelt in hex. */
#define RFID_TX_SIZE		544

/**
 * enum rfid_parse - what a framer found at the start of the received bytes
 * @RFID_PARSE_MORE: the beginning of a frame, or nothing; none is used
 * @RFID_PARSE_FRAME: a whole, sound frame
 * @RFID_PARSE_NOISE: bytes that begin no frame
 * @RFID_PARSE_GARBLED: a frame that fails its checks
 */
enum rfid_parse {
	RFID_PARSE_MORE,
	RFID_PARSE_FRAME,
	RFID_PARSE_NOISE,
	RFID_PARSE_GARBLED,
};

/**
 * typedef rfid_parse_fn - a framer: pure, without I/O or allocation
 * @buf: the bytes received and not yet used
 * @len: how many; at least one
 * @used: out: how many of them the verdict covers, unless it is RFID_PARSE_MORE
 * @frame: out: the dialect's description of a frame, which may point into @buf
 *
 * Return: the verdict.
 */
typedef enum rfid_parse (*rfid_parse_fn)(const u8 *buf, size_t len, size_t *used, void *frame);

/**
 * struct rfid_reader - a dialect's view of one reader
 * @port: the line that it is on
 * @priv: &rfid_dialect.priv_size bytes for the dialect, zero at first
 * @tx: RFID_TX_SIZE bytes in which to build a request
 * @address: on a shared line, or 0 if it is alone
 * @unchecked: set by the dialect while the wire format has no checksum
 * @card_code: set by the dialect: the DESFire status of a failed operation
 * @doubtful: set by the dialect: @card_code may be a code of the reader's instead
 * @code: the reader's code for a failed operation; see rfid_fail()
 */
struct rfid_reader {
	struct rfid_port *port;
	void *priv;
	u8 *tx;
	u8 address;
	bool unchecked;
	u8 card_code;
	bool doubtful;
	char code[RFID_CODE_SIZE];
};

/**
 * struct rfid_transfer - a Classic value operation, with its transfer
 * @op: RFID_VALUE_ADD, RFID_VALUE_SUB or RFID_VALUE_COPY
 * @block: the source, which is known to be a value block
 * @target: where the result goes; other than @block only for a copy
 * @amount: at most S32_MAX
 */
struct rfid_transfer {
	enum rfid_value_op op;
	u8 block;
	u8 target;
	u32 amount;
};

/**
 * struct rfid_classic_ops - MIFARE Classic, on the selected card
 * @auth: authenticate the sector of @block. A stateless dialect has none, and
 *	uses the key that each of the other operations is given.
 * @read: read 1 to @count blocks and return how many. Only a stateless dialect
 *	is asked to cross a sector.
 * @write: write a data block, or a trailer whose access bits are sound
 * @transfer: change a value; asked to copy only with RFID_CAN_VALUE_TRANSFER
 *
 * A key is inline, or in a slot that the reader has. Where the reader does not
 * say whether the card refused or left, -EIO or -ENOMEDIUM will do for either:
 * the caller finds out. -EKEYREJECTED promises that nothing was changed.
 */
struct rfid_classic_ops {
	int (*auth)(struct rfid_reader *reader, const struct rfid_key *key, u8 block);
	int (*read)(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
		    unsigned int count, u8 *data);
	int (*write)(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
		     const u8 *data);
	int (*transfer)(struct rfid_reader *reader, const struct rfid_key *key,
			const struct rfid_transfer *transfer);
};

/**
 * struct rfid_page_ops - cards with small pages and no keys, on the selected card
 * @read: read from @page on, and return how many bytes the card gave: 16 from an
 *	Ultralight, one block from an ST tag. @data has room for 16.
 * @write: write one page of @size bytes; the caller reads it back if this fails
 * @lock: with RFID_CAN_SR: lock the pair of SR176 blocks that includes @page
 */
struct rfid_page_ops {
	int (*read)(struct rfid_reader *reader, u8 page, u8 *data);
	int (*write)(struct rfid_reader *reader, u8 page, const u8 *data, unsigned int size);
	int (*lock)(struct rfid_reader *reader, u8 page);
};

/**
 * struct rfid_app - the DESFire application that an operation works in
 * @aid: its number
 * @key: the key to authenticate with; its source may be RFID_KEY_SRC_NONE. A DES key
 *	is always 16 bytes long here.
 */
struct rfid_app {
	u32 aid;
	const struct rfid_key *key;
};

/**
 * struct rfid_desfire_ops - MIFARE DESFire, on the selected card
 * @check: before anything is sent, refuse what the abilities cannot express;
 *	optional
 * @activate: enter ISO 14443-4, if selecting does not; optional. A reader that
 *	finds the card again for it updates the UID in @tag, which the caller checks.
 * @select: select an application, which ends authentication and transaction
 * @auth: authenticate. A stateless dialect has none of these three, and does it
 *	all within each of the operations below.
 * @manage: do what @req says, which is valid and within the reader's abilities.
 *	Return the number of bytes put in @data, which has room for
 *	RFID_DESFIRE_ANSWER_MAX. To change a file's settings, &rfid_desfire.value
 *	is the &enum rfid_comm that the command itself travels in.
 * @step: do one step, whose mode is not RFID_COMM_AUTO and whose length is within
 *	@max_read or @max_write; return the number of bytes that it moved. For
 *	reading records, &rfid_step.value is their size, or 0 if that is not known.
 * @end: commit or abort
 * @max_read: bytes in one read of data or records
 * @max_write: bytes in one write
 * @verify_writes: read data back even when the reader reports success
 *
 * A status from the card goes through desfire_status().
 */
struct rfid_desfire_ops {
	int (*check)(const struct rfid_desfire *req);
	int (*activate)(struct rfid_reader *reader, struct rfid_tag *tag);
	int (*select)(struct rfid_reader *reader, u32 aid);
	int (*auth)(struct rfid_reader *reader, const struct rfid_key *key);
	int (*manage)(struct rfid_reader *reader, const struct rfid_app *app,
		      struct rfid_desfire *req, u8 *data);
	int (*step)(struct rfid_reader *reader, const struct rfid_app *app,
		    struct rfid_step *step, u8 *data);
	int (*end)(struct rfid_reader *reader, const struct rfid_app *app, bool commit);
	unsigned int max_read;
	unsigned int max_write;
	bool verify_writes;
};

#define RFID_DESFIRE_ANSWER_MAX	512

/**
 * enum rfid_effect - what the core must do once a control was set or called
 * @RFID_EFFECT_DESELECTS: forget what is selected and authenticated
 * @RFID_EFFECT_RESYNCS: set the reader up again
 * @RFID_EFFECT_RESTARTS: the reader restarts: wait for it, then set it up again
 * @RFID_EFFECT_SLEEP: while the value is not 0, the reader sleeps; a sync wakes it
 * @RFID_EFFECT_FIELD: while the value is 0, there is no field to poll
 * @RFID_EFFECT_BAUD: the value is the line's new rate, to follow or fall back from
 * @RFID_EFFECT_ADDRESS: likewise, the reader's new address
 * @RFID_EFFECT_PUSH: the value turns presence by push on or off
 *
 * For the last five, the core knows the present value, so a row needs no getter.
 */
enum rfid_effect {
	RFID_EFFECT_DESELECTS		= 0x01,
	RFID_EFFECT_RESYNCS		= 0x02,
	RFID_EFFECT_RESTARTS		= 0x04,
	RFID_EFFECT_SLEEP		= 0x08,
	RFID_EFFECT_FIELD		= 0x10,
	RFID_EFFECT_BAUD		= 0x20,
	RFID_EFFECT_ADDRESS		= 0x40,
	RFID_EFFECT_PUSH		= 0x80,
};

/**
 * struct rfid_bytes - the input and the answer of a call
 * @in: between &rfid_control_def.min and &rfid_control_def.max bytes
 * @in_len: how many
 * @out: room for RFID_CALL_MAX bytes
 * @app: the caller's application and key
 */
struct rfid_bytes {
	const u8 *in;
	size_t in_len;
	u8 *out;
	struct rfid_app app;
};

/**
 * struct rfid_control_def - a row in a dialect's table of controls
 * @name: shared with other dialects only if it means the same there
 * @flags: &enum rfid_control_flags
 * @effects: &enum rfid_effect
 * @needs_app: the call works in the caller's DESFire application, even without a key
 * @min: the least value, or the fewest bytes of input
 * @max: the greatest, or the most
 * @arg: for the functions, so that rows can share them
 * @get: return the value, which is never negative
 * @set: take a value between @min and @max; -ERANGE for one in a gap; optional
 * @call: return the number of bytes in the answer
 */
struct rfid_control_def {
	const char *name;
	u16 flags;
	u8 effects;
	bool needs_app;
	u32 min;
	u32 max;
	u32 arg;
	int (*get)(struct rfid_reader *reader, u32 arg, bool stored);
	int (*set)(struct rfid_reader *reader, u32 arg, u32 value, bool store);
	int (*call)(struct rfid_reader *reader, u32 arg, const struct rfid_bytes *bytes);
};

/**
 * struct rfid_admin_ops - the reader itself
 * @controls: a table that ends with a row without a name
 * @store_key: put an inline key in a slot that the reader has
 * @read_eeprom: read within &rfid_info.eeprom_size
 * @write_eeprom: write within it, and add the bytes that were written to @done
 * @write_ndef: store a message of up to &rfid_info.ndef_size bytes
 * @listen: make the reader send something, anything, once a tag is in the field.
 *	Returns 1 if it already has. &rfid_dialect.sync and &rfid_dialect.setup
 *	undo it.
 * @hear: take what the reader then sent, and undo @listen at less cost. Returns
 *	1 if that named a tag, which is in the zeroed @tag, and otherwise 0. Fails
 *	on anything unexpected, which leaves it to &rfid_dialect.sync.
 */
struct rfid_admin_ops {
	const struct rfid_control_def *controls;
	int (*store_key)(struct rfid_reader *reader, unsigned int slot, const struct rfid_key *key);
	int (*read_eeprom)(struct rfid_reader *reader, unsigned int offset, u8 *data,
			   unsigned int len);
	int (*write_eeprom)(struct rfid_reader *reader, unsigned int offset, const u8 *data,
			    unsigned int len, u32 *done);
	int (*write_ndef)(struct rfid_reader *reader, const u8 *data, unsigned int len);
	int (*listen)(struct rfid_reader *reader);
	int (*hear)(struct rfid_reader *reader, struct rfid_tag *tag);
};

/**
 * struct rfid_dialect - all that the core knows of one vendor's readers
 * @name: as userspace sees it
 * @rates: to try, ending with 0
 * @factory_rates: how many of the first @rates readers are shipped with
 * @boot_ms: how long the reader takes to start after a reset
 * @rx_size: bytes that the reader may send before the driver gets to run
 * @priv_size: of &rfid_reader.priv
 * @max_address: highest address on a shared line; 0 if there are none
 * @max_tags: most tags that @scan reports
 * @rts_resets: RTS may be wired to the reader's reset, in either sense
 * @anonymous: on a shared line, a reply does not say which reader sent it
 * @stateless: each command finds and authenticates whatever card is there
 * @resets_field: looking for a tag powers it anew, so a random UID changes
 * @sync: reach a reader in any state: asleep, streaming, half way through a
 *	request, or still owing replies. It ends with a question whose answer
 *	cannot be mistaken, and skips everything before that answer. It is also
 *	the probe, so its bytes must be harmless to every other dialect.
 * @setup: after @sync, set the modes that the driver relies on; optional
 * @identify: after @setup, fill in the texts, the abilities and the limits
 * @discover: set the bit of each address that may have a reader; optional
 * @scan: fill in the zeroed @tags, and return how many there are. The UID is a
 *	must; ATQA, SAK, and a type that those do not tell, as far as revealed.
 * @select: select @tag, and fill in what that reveals. Without this operation,
 *	@scan must leave its only tag selected.
 * @describe: set the type of a new, selected tag; optional
 * @classic: never NULL
 * @pages: with RFID_CAN_PAGES or RFID_CAN_SR
 * @desfire: with RFID_CAN_DESFIRE
 * @admin: never NULL
 *
 * Operations run one at a time on a line, and may sleep. They return a negative
 * errno on failure; after -ETIMEDOUT, -EBADMSG or -EINTR, @sync comes next. They
 * never repeat a command that changes a card, and only @admin may store
 * anything in the reader.
 */
struct rfid_dialect {
	const char *name;
	u32 rates[RFID_RATES_MAX];
	unsigned int factory_rates;
	unsigned int boot_ms;
	size_t rx_size;
	size_t priv_size;
	u8 max_address;
	u8 max_tags;
	bool rts_resets;
	bool anonymous;
	bool stateless;
	bool resets_field;

	int (*sync)(struct rfid_reader *reader);
	int (*setup)(struct rfid_reader *reader);
	int (*identify)(struct rfid_reader *reader, struct rfid_info *info);
	int (*discover)(struct rfid_reader *reader, unsigned long *addresses);
	int (*scan)(struct rfid_reader *reader, struct rfid_tag *tags);
	int (*select)(struct rfid_reader *reader, struct rfid_tag *tag);
	int (*describe)(struct rfid_reader *reader, struct rfid_tag *tag);

	const struct rfid_classic_ops *classic;
	const struct rfid_page_ops *pages;
	const struct rfid_desfire_ops *desfire;
	const struct rfid_admin_ops *admin;
};

/* For dialects: exchanges with the reader */
int rfid_send(struct rfid_reader *reader, size_t len, size_t traced);
int rfid_recv(struct rfid_reader *reader, rfid_parse_fn parse, void *frame);
int rfid_recv_sound(struct rfid_reader *reader, rfid_parse_fn parse, void *frame);
void rfid_allow(struct rfid_reader *reader, unsigned int ms);
int rfid_drain(struct rfid_reader *reader, unsigned int quiet_ms);
int rfid_pause(struct rfid_reader *reader, unsigned int ms);
unsigned int rfid_wire_ms(struct rfid_reader *reader, size_t bytes);
u32 rfid_get_baud(struct rfid_reader *reader);
int rfid_set_baud(struct rfid_reader *reader, u32 baud);

/* For dialects: what they report */
__printf(3, 4) int rfid_fail(struct rfid_reader *reader, int err, const char *fmt, ...);
void rfid_set_text(char *text, const void *bytes, size_t len);

/**
 * struct rfid_transport - how bytes reach a line
 * @write: queue what fits, without waiting, and return how much that was. Room
 *	for more is announced with rfid_port_writable().
 * @set_baud: set 8N1 without flow control, and return the rate that was reached
 * @set_rts: drive RTS; fails if the line has none
 */
struct rfid_transport {
	ssize_t (*write)(void *line, const u8 *buf, size_t len);
	u32 (*set_baud)(void *line, u32 baud);
	int (*set_rts)(void *line, bool asserted);
};

/* For transports */
struct rfid_port *rfid_port_create(const struct rfid_transport *transport, void *line,
				   struct device *parent);
int rfid_port_attach(struct rfid_port *port, struct rfid_attach *attach);
int rfid_port_declare(struct rfid_port *port, const struct rfid_dialect *dialect, u32 baud,
		      const u8 *addresses, unsigned int count);
void rfid_port_receive(struct rfid_port *port, const u8 *buf, size_t len);
void rfid_port_writable(struct rfid_port *port);
void rfid_port_hangup(struct rfid_port *port);
void rfid_port_remove(struct rfid_port *port);
void rfid_port_put(struct rfid_port *port);

#endif /* _LINUX_RFID_H */
