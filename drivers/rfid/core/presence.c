// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which tags are in the field: turning scans into arrivals and removals.
 */
#include <linux/atomic.h>
#include <linux/slab.h>

#include "card/card.h"
#include "core/core.h"

/* ISO 14443-3: a single-size UID that starts with this byte is drawn at random. */
#define RFID_RANDOM_UID_MARK	0x08

static atomic64_t rfid_last_tag;

static bool rfid_is_random(const struct rfid_tag *tag)
{
	return tag->flags & RFID_TAG_F_RANDOM_UID;
}

static void rfid_flag_random(struct rfid_tag *tag)
{
	if (tag->uid_len == sizeof_field(struct rfid_known, drawn) &&
	    tag->uid[0] == RFID_RANDOM_UID_MARK && tag->type != RFID_TAG_ISO14443B)
		tag->flags |= RFID_TAG_F_RANDOM_UID;
}

static bool rfid_same_uid(const struct rfid_known *known, const struct rfid_tag *seen)
{
	const u8 *uid = rfid_is_random(&known->tag) ? known->drawn : known->tag.uid;

	return known->tag.uid_len == seen->uid_len && !memcmp(uid, seen->uid, seen->uid_len);
}

/*
 * Is @seen the tag that is @known? Where looking makes a card draw a new UID,
 * one random UID has to stand for another.
 */
bool rfid_presence_match(struct rfid_dev *dev, struct rfid_known *known,
			 const struct rfid_tag *seen)
{
	if (rfid_same_uid(known, seen))
		return true;
	if (!dev->presence.redraws || !rfid_is_random(&known->tag) ||
	    seen->uid_len != sizeof(known->drawn) || seen->uid[0] != RFID_RANDOM_UID_MARK)
		return false;

	memcpy(known->drawn, seen->uid, sizeof(known->drawn));
	return true;
}

/* The tag, with the UID that it now answers to */
void rfid_known_on_air(const struct rfid_known *known, struct rfid_tag *tag)
{
	*tag = known->tag;
	if (rfid_is_random(tag))
		memcpy(tag->uid, known->drawn, sizeof(known->drawn));
}

struct rfid_known *rfid_presence_find(struct rfid_dev *dev, u64 id)
{
	struct rfid_presence *presence = &dev->presence;
	unsigned int i;

	for (i = 0; i < presence->count; i++)
		if (presence->known[i].tag.id == id)
			return &presence->known[i];
	return NULL;
}

static void rfid_presence_retire(struct rfid_dev *dev, unsigned int i)
{
	struct rfid_presence *presence = &dev->presence;
	struct rfid_known *known = &presence->known[i];

	mutex_lock(&rfid_event_lock);
	rfid_emit(dev, RFID_EVENT_TAG_REMOVED, &known->tag);
	memmove(known, known + 1, (--presence->count - i) * sizeof(*known));
	mutex_unlock(&rfid_event_lock);
}

void rfid_presence_clear(struct rfid_dev *dev, bool random_only)
{
	unsigned int i = 0;

	while (i < dev->presence.count) {
		if (!random_only || rfid_is_random(&dev->presence.known[i].tag))
			rfid_presence_retire(dev, i);
		else
			i++;
	}
}

static int rfid_presence_scan(struct rfid_dev *dev)
{
	struct rfid_tag *seen = dev->presence.seen;
	int count, i;

	rfid_session_forget(dev);
	memset(seen, 0, dev->dialect->max_tags * sizeof(*seen));
	count = rfid_op(dev, dev->dialect->scan, seen);
	for (i = 0; i < count; i++)
		rfid_flag_random(&seen[i]);
	return count;
}

/* -ENOMEDIUM if it does not answer, and -ESTALE if another tag does instead. */
int rfid_presence_select(struct rfid_dev *dev, struct rfid_known *known)
{
	struct rfid_tag *seen = dev->presence.seen;
	int ret;

	if (dev->dialect->select) {
		rfid_session_forget(dev);
		rfid_known_on_air(known, seen);
		ret = rfid_op(dev, dev->dialect->select, seen);
	} else {
		ret = rfid_presence_scan(dev) ?: -ENOMEDIUM;
	}
	if (ret < 0)
		return ret;
	if (!rfid_presence_match(dev, known, seen))
		return -ESTALE;

	dev->session.tag = known->tag.id;
	known->misses = 0;
	return 0;
}

/* Give each tag in the scan the number of the known tag that it is, or leave it 0. */
static void rfid_presence_pair(struct rfid_dev *dev, unsigned int count)
{
	struct rfid_presence *presence = &dev->presence;
	struct rfid_known *known;
	struct rfid_tag *seen;
	unsigned int i, pass;

	for (i = 0; i < presence->count; i++)
		presence->known[i].misses++;

	/* Equal UIDs go first, so that a redrawn one takes nobody's place. */
	for (pass = 0; pass < 2; pass++) {
		for (seen = presence->seen; seen < presence->seen + count; seen++) {
			for (i = 0; i < presence->count && !seen->id; i++) {
				known = &presence->known[i];
				if (pass ? known->misses && rfid_presence_match(dev, known, seen) :
					   rfid_same_uid(known, seen)) {
					seen->id = known->tag.id;
					known->misses = 0;
				}
			}
		}
	}
}

/* Remove the tags that were missed often enough; are there others in doubt? */
static bool rfid_presence_expire(struct rfid_dev *dev)
{
	struct rfid_presence *presence = &dev->presence;
	unsigned int limit = READ_ONCE(presence->removal_misses), i = 0;
	bool doubt = false;

	while (i < presence->count) {
		if (presence->known[i].misses >= limit)
			rfid_presence_retire(dev, i);
		else
			doubt |= presence->known[i++].misses;
	}
	return doubt;
}

static struct rfid_tag *rfid_presence_newcomer(struct rfid_dev *dev, unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i++)
		if (!dev->presence.seen[i].id)
			return &dev->presence.seen[i];
	return NULL;
}

static int rfid_presence_admit(struct rfid_dev *dev, struct rfid_tag *tag)
{
	struct rfid_presence *presence = &dev->presence;
	struct rfid_known *known;
	unsigned int i;
	int selected;

	/* A reader may list a tag twice. */
	for (i = 0; i < presence->count; i++)
		if (rfid_same_uid(&presence->known[i], tag))
			return 0;
	if (presence->count == dev->dialect->max_tags)
		return 0;

	selected = rfid_tag_identify(dev, tag);
	if (selected < 0)
		return selected;

	mutex_lock(&rfid_event_lock);
	known = krealloc_array(presence->known, presence->count + 1, sizeof(*known), GFP_KERNEL);
	if (!known) {
		mutex_unlock(&rfid_event_lock);
		return -ENOMEM;
	}
	presence->known = known;
	known += presence->count++;

	tag->id = atomic64_inc_return(&rfid_last_tag);
	rfid_emit(dev, RFID_EVENT_TAG_ARRIVED, tag);
	*known = (struct rfid_known){ .tag = *tag, .seq = dev->seq, .time_ns = dev->time_ns };
	memcpy(known->drawn, tag->uid, sizeof(known->drawn));
	mutex_unlock(&rfid_event_lock);

	dev->session.tag = selected ? tag->id : 0;
	return 0;
}

/* Has a tag that the reader announced arrived? It does so only if it answers to its UID. */
bool rfid_presence_hear(struct rfid_dev *dev)
{
	struct rfid_presence *presence = &dev->presence;
	struct rfid_tag *tag = presence->seen;

	memset(tag, 0, sizeof(*tag));
	if (!rfid_link_hear(dev, tag))
		return false;

	rfid_flag_random(tag);
	presence->partial = !rfid_is_random(tag) && !rfid_presence_admit(dev, tag);
	return presence->partial;
}

/**
 * rfid_presence_look() - scan, and send the events that follow from it
 * @dev: the reader
 * @settle: scan until each tag that is missing has come back or has left
 *
 * A newcomer also settles the missing ones first, so that a swap is always a
 * removal and then an arrival.
 *
 * Return: 0, -ENOMEM, or the error of a scan, which counts as no miss.
 */
int rfid_presence_look(struct rfid_dev *dev, bool settle)
{
	struct rfid_presence *presence = &dev->presence;
	unsigned int rounds = READ_ONCE(presence->removal_misses);
	struct rfid_tag *newcomer;
	u8 drawn[4] = {};
	int count, i, err;

	do {
		count = rfid_presence_scan(dev);
		if (count < 0)
			return count;

		/* No hand swaps two random-UID cards twice in two scans. */
		if (count == 1 && drawn[0] && rfid_is_random(presence->seen) &&
		    memcmp(drawn, presence->seen->uid, sizeof(drawn)))
			presence->redraws = true;

		rfid_presence_pair(dev, count);
		newcomer = rfid_presence_newcomer(dev, count);
		if (count == 1 && newcomer && rfid_is_random(newcomer))
			memcpy(drawn, newcomer->uid, sizeof(drawn));
	} while (rfid_presence_expire(dev) && (settle || newcomer) && --rounds);

	presence->fresh_at = jiffies;
	presence->partial = false;
	if (count && !newcomer && !dev->dialect->select)
		dev->session.tag = presence->seen->id;

	for (i = 0; i < count; i++) {
		if (presence->seen[i].id)
			continue;
		/* A tag that fails to say what it is gets its chance at the next scan. */
		err = rfid_presence_admit(dev, &presence->seen[i]);
		if (rfid_link_error(err) || rfid_fatal_error(err) || err == -ENOMEM)
			return err;
	}
	return 0;
}
