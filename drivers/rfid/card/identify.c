// SPDX-License-Identifier: GPL-2.0-only
/*
 * Telling what kind of card a new tag is, from whatever its reader reveals.
 */
#include "card/card.h"

#define SAK_ISO_DEP		0x20

#define ATQA_CLASSIC_1K		0x0004
#define ATQA_CLASSIC_4K		0x0002
#define ATQA_DESFIRE		0x0304
#define ATQA_DOUBLE_UID		0x0040

/* Page 3 of an NFC Forum tag: E1h, a version, and the size of the data area */
#define CC_PAGE			3
#define CC_MAGIC		0xe1

#define SR176_BLOCK_SIZE	2

static const struct {
	u8 sak;
	u8 type;
} rfid_sak_types[] = {
	{ 0x00, RFID_TAG_ULTRALIGHT },
	{ 0x09, RFID_TAG_CLASSIC_MINI },
	{ 0x08, RFID_TAG_CLASSIC_1K },
	{ 0x28, RFID_TAG_CLASSIC_1K },	/* emulated by a processor card */
	{ 0x88, RFID_TAG_CLASSIC_1K },	/* Infineon */
	{ 0x19, RFID_TAG_CLASSIC_2K },
	{ 0x18, RFID_TAG_CLASSIC_4K },
	{ 0x38, RFID_TAG_CLASSIC_4K },	/* emulated by a processor card */
};

static const struct {
	u8 cc_size;
	u8 pages;
} rfid_ntags[] = {
	{ 0x10, 41 },	/* NTAG212 */
	{ 0x12, 45 },	/* NTAG213 */
	{ 0x3e, 135 },	/* NTAG215 */
	{ 0x6d, 231 },	/* NTAG216 */
};

static const struct {
	u16 size;
	u16 count;
} rfid_geometry[RFID_TAG_BARCODE + 1] = {
	[RFID_TAG_CLASSIC_MINI]	= { CLASSIC_BLOCK_SIZE, 20 },
	[RFID_TAG_CLASSIC_1K]	= { CLASSIC_BLOCK_SIZE, 64 },
	[RFID_TAG_CLASSIC_2K]	= { CLASSIC_BLOCK_SIZE, 128 },
	[RFID_TAG_CLASSIC_4K]	= { CLASSIC_BLOCK_SIZE, 256 },
	[RFID_TAG_ULTRALIGHT]	= { ULTRALIGHT_PAGE_SIZE },
	[RFID_TAG_NTAG]		= { ULTRALIGHT_PAGE_SIZE },
	[RFID_TAG_SR176]	= { SR176_BLOCK_SIZE, 16 },
	[RFID_TAG_SRIX4K]	= { 4, 128 },
};

/**
 * struct rfid_probe - a new tag under examination
 * @dev: its reader
 * @tag: the tag
 * @selected: it has not refused anything since it was selected
 * @data: what it last gave
 */
struct rfid_probe {
	struct rfid_dev *dev;
	struct rfid_tag *tag;
	bool selected;
	u8 data[RFID_PAGE_READ_MAX];
};

static int rfid_probe_select(struct rfid_probe *probe)
{
	struct rfid_dev *dev = probe->dev;
	struct rfid_known known = { .tag = *probe->tag };
	struct rfid_tag seen = *probe->tag;
	int ret;

	/* Without a select operation, a scan finds one tag at most. */
	if (dev->dialect->select)
		ret = rfid_op(dev, dev->dialect->select, &seen);
	else
		ret = rfid_op(dev, dev->dialect->scan, &seen) ?: -ENOMEDIUM;
	if (ret < 0)
		return ret;

	memcpy(known.drawn, known.tag.uid, sizeof(known.drawn));
	if (!rfid_presence_match(dev, &known, &seen))
		return -ESTALE;
	*probe->tag = seen;
	probe->selected = true;
	return 0;
}

/* Bytes read, or 0 if the tag refuses and is still there. */
static int rfid_probe_read(struct rfid_probe *probe, u8 page)
{
	int ret = rfid_op(probe->dev, probe->dev->dialect->pages->read, page, probe->data);

	if (ret >= 0 || rfid_link_error(ret) || rfid_fatal_error(ret))
		return ret;
	probe->selected = false;
	return rfid_probe_select(probe);
}

static enum rfid_tag_type rfid_type_from_sak(const struct rfid_tag *tag)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(rfid_sak_types); i++)
		if (rfid_sak_types[i].sak == tag->sak)
			return rfid_sak_types[i].type;

	if (!(tag->sak & SAK_ISO_DEP))
		return RFID_TAG_UNKNOWN;
	if (tag->flags & RFID_TAG_F_HAS_ATQA ? (tag->atqa & ~ATQA_DOUBLE_UID) == ATQA_DESFIRE :
					     tag->uid_len == 7)
		return RFID_TAG_DESFIRE;
	return RFID_TAG_ISO14443A;
}

/* Returns the type, or an error. The ATQA cannot tell a Mini from a 1K. */
static int rfid_type_from_atqa(struct rfid_probe *probe)
{
	u16 atqa = probe->tag->atqa;
	int ret;

	switch (atqa & ~ATQA_DOUBLE_UID) {
	case ATQA_CLASSIC_4K:
		return RFID_TAG_CLASSIC_4K;
	case ATQA_DESFIRE:
		return RFID_TAG_DESFIRE;
	case ATQA_CLASSIC_1K:
		break;
	default:
		return RFID_TAG_UNKNOWN;
	}
	if (!(atqa & ATQA_DOUBLE_UID))
		return RFID_TAG_CLASSIC_1K;
	if (!rfid_can(probe->dev, RFID_CAN_PAGES))
		return RFID_TAG_UNKNOWN;

	/* An Ultralight has the same ATQA, but can be read without a key. */
	ret = rfid_probe_read(probe, 0);
	if (ret < 0)
		return ret;
	return ret ? RFID_TAG_ULTRALIGHT : RFID_TAG_CLASSIC_1K;
}

static int rfid_measure_ultralight(struct rfid_probe *probe)
{
	unsigned int i;
	int ret;

	ret = rfid_probe_read(probe, CC_PAGE);
	if (ret <= 0)
		return ret;

	for (i = 0; i < ARRAY_SIZE(rfid_ntags) && probe->data[0] == CC_MAGIC; i++) {
		if (probe->data[2] == rfid_ntags[i].cc_size) {
			probe->tag->type = RFID_TAG_NTAG;
			probe->tag->block_count = rfid_ntags[i].pages;
			return 0;
		}
	}

	ret = rfid_probe_read(probe, ULTRALIGHT_PAGES);
	if (!ret)
		probe->tag->block_count = ULTRALIGHT_PAGES;
	return min(ret, 0);
}

static int rfid_classify(struct rfid_probe *probe)
{
	struct rfid_tag *tag = probe->tag;
	int ret = tag->type;

	if (tag->type == RFID_TAG_SR176) {
		/* Readers give both ST tags the same mark; the size of a block differs. */
		ret = rfid_probe_read(probe, 0) ?: -EIO;
		if (ret > 0)
			ret = ret == SR176_BLOCK_SIZE ? RFID_TAG_SR176 : RFID_TAG_SRIX4K;
	} else if (!tag->type && tag->flags & RFID_TAG_F_HAS_SAK) {
		ret = rfid_type_from_sak(tag);
	} else if (!tag->type && tag->flags & RFID_TAG_F_HAS_ATQA) {
		ret = rfid_type_from_atqa(probe);
	}
	if (ret < 0)
		return ret;

	tag->type = ret;
	if (tag->type == RFID_TAG_ULTRALIGHT && rfid_can(probe->dev, RFID_CAN_PAGES))
		return rfid_measure_ultralight(probe);
	return 0;
}

/**
 * rfid_tag_identify() - fill in the type and the geometry of a new tag
 * @dev: the reader, which has just scanned
 * @tag: one of the tags that it found
 *
 * Return: 1 if the tag is left selected, 0 if it is not, or a negative errno.
 */
int rfid_tag_identify(struct rfid_dev *dev, struct rfid_tag *tag)
{
	const struct rfid_dialect *dialect = dev->dialect;
	struct rfid_probe probe = { .dev = dev, .tag = tag, .selected = !dialect->select };
	int err;

	/* On a line without checksums, this also shows that the UID is a real one. */
	rfid_session_forget(dev);
	if (dialect->select || dev->reader.unchecked) {
		err = rfid_probe_select(&probe);
		if (err)
			return err;
	}
	if (dialect->describe) {
		err = rfid_op(dev, dialect->describe, tag);
		if (err)
			return err;
	}
	err = rfid_classify(&probe);
	if (err)
		return err;

	tag->block_size = rfid_geometry[tag->type].size;
	tag->block_count = tag->block_count ?: rfid_geometry[tag->type].count;

	/* A stateless reader may have asked another card; a Classic one is not asked anything. */
	return probe.selected && (!dialect->stateless || rfid_tag_is_classic(tag));
}
