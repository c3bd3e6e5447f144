// SPDX-License-Identifier: GPL-2.0-only
/*
 * metraTec: MIFARE Classic and Ultralight.
 */
#include <linux/errno.h>

#include "card/classic.h"
#include "dialect/metratec/metratec.h"

static int metratec_auth(struct rfid_reader *reader, const struct rfid_key *key, u8 block)
{
	char type = key->type == RFID_KEY_A ? 'A' : 'B';
	struct metratec *metratec = reader->priv;
	int err;

	if (key->source == RFID_KEY_SRC_INLINE)
		return metratec_order(reader, "AUT DRT %6phN %c %u", key->data, type, block);

	if (metratec->slot != key->slot + 1) {
		metratec->slot = 0;
		err = metratec_order(reader, "SKU STAT %u", key->slot);
		if (err)
			return err;
		metratec->slot = key->slot + 1;
	}
	return metratec_order(reader, "AUT %c %u", type, block);
}

static int metratec_read(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
			 unsigned int count, u8 *data)
{
	unsigned int i;
	int ret;

	if (count == 1)
		ret = metratec_send(reader, "RDT %u", block);
	else
		ret = metratec_send(reader, "RDT CNT %u %u", block, count);
	if (ret)
		return ret;

	for (i = 0; i < count; i++) {
		ret = metratec_data(reader, data + i * CLASSIC_BLOCK_SIZE, CLASSIC_BLOCK_SIZE);
		if (ret != CLASSIC_BLOCK_SIZE)
			return ret < 0 ? ret : -EBADMSG;
	}
	return metratec_end(reader) ?: count;
}

static int metratec_write(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
			  const u8 *data)
{
	return metratec_order(reader, "WDT %16phN %u", data, block);
}

/*
 * The manual gives the amount once as hex, but as decimal in every example, and
 * does not say how the result is spelt. The caller reads the block back.
 */
static int metratec_transfer(struct rfid_reader *reader, const struct rfid_key *key,
			     const struct rfid_transfer *transfer)
{
	struct metratec_line line;

	if (transfer->op == RFID_VALUE_COPY)
		return metratec_order(reader, "VAL REST %u %u", transfer->block, transfer->target);

	return metratec_send(reader, "VAL %s %u %u %u",
			     transfer->op == RFID_VALUE_ADD ? "INC" : "DEC", transfer->amount,
			     transfer->block, transfer->target) ?:
	       metratec_line(reader, &line) ?: metratec_end(reader);
}

const struct rfid_classic_ops metratec_classic_ops = {
	.auth = metratec_auth,
	.read = metratec_read,
	.write = metratec_write,
	.transfer = metratec_transfer,
};

static int metratec_read_page(struct rfid_reader *reader, u8 page, u8 *data)
{
	int ret = metratec_read(reader, NULL, page, 1, data);

	return ret < 0 ? ret : CLASSIC_BLOCK_SIZE;
}

static int metratec_write_page(struct rfid_reader *reader, u8 page, const u8 *data,
			       unsigned int size)
{
	return metratec_order(reader, "WDT W4 %4phN %u", data, page);
}

const struct rfid_page_ops metratec_page_ops = {
	.read = metratec_read_page,
	.write = metratec_write_page,
};
