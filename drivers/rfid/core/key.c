// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keys: checking them, fetching them from the keyring, and recognising one
 * again without keeping it.
 */
#include <keys/user-type.h>
#include <linux/key.h>
#include <linux/random.h>
#include <linux/siphash.h>

#include "core/core.h"

#define RFID_DES_SIZE		8

static const u8 rfid_key_sizes[] = {
	[RFID_KEY_A]		= 6,
	[RFID_KEY_B]		= 6,
	[RFID_KEY_DES]		= 16,
	[RFID_KEY_3K3DES]	= 24,
	[RFID_KEY_AES]		= 16,
	[RFID_KEY_AES_EV2]	= 16,
};

static siphash_key_t rfid_digest_secret __read_mostly;

void rfid_key_init(void)
{
	get_random_bytes(&rfid_digest_secret, sizeof(rfid_digest_secret));
}

u64 rfid_key_digest(const struct rfid_key *key)
{
	return siphash(key, sizeof(*key), &rfid_digest_secret);
}

/*
 * Replace a key's name by the key. The prefix keeps callers from sending the
 * logon keys of other subsystems down a line that they can tap.
 */
static int rfid_key_fetch(struct rfid_key *key)
{
#ifdef CONFIG_KEYS
	char description[sizeof(RFID_KEYRING_PREFIX) + RFID_KEY_MAX];
	const struct user_key_payload *payload;
	struct key *found;
	int err = 0;

	if (memchr(key->data, 0, key->len))
		return -EINVAL;
	snprintf(description, sizeof(description), RFID_KEYRING_PREFIX "%.*s", key->len,
		 (const char *)key->data);

	/* EACCES and EKEYREJECTED are the card's words, so every failure is ENOKEY. */
	found = request_key(&key_type_logon, description, NULL);
	if (IS_ERR(found))
		return PTR_ERR(found) == -ENOMEM ? -ENOMEM : -ENOKEY;

	down_read(&found->sem);
	payload = user_key_payload_locked(found);
	if (!payload) {
		err = -ENOKEY;
	} else if (payload->datalen > sizeof(key->data)) {
		err = -EINVAL;
	} else {
		memset(key->data, 0, sizeof(key->data));
		memcpy(key->data, payload->data, payload->datalen);
		key->len = payload->datalen;
		key->source = RFID_KEY_SRC_INLINE;
	}
	up_read(&found->sem);
	key_put(found);
	return err;
#else
	return -EOPNOTSUPP;
#endif
}

/* Check a key from userspace, and leave it absent, inline or in the reader. */
int rfid_key_resolve(struct rfid_key *key)
{
	int err;

	if (key->source == RFID_KEY_SRC_NONE)
		return memchr_inv(key, 0, sizeof(*key)) ? -EINVAL : 0;

	if (!key->type || key->type >= ARRAY_SIZE(rfid_key_sizes) ||
	    key->number > (rfid_key_is_classic(key) ? 0 : RFID_APP_KEYS_MAX - 1) ||
	    key->flags || key->len > sizeof(key->data) ||
	    memchr_inv(key->data + key->len, 0, sizeof(key->data) - key->len))
		return -EINVAL;

	switch (key->source) {
	case RFID_KEY_SRC_AUTO:
		return key->len || !key->slot || !rfid_key_is_classic(key) ? -EINVAL : 0;
	case RFID_KEY_SRC_SLOT:
		return key->len ? -EINVAL : 0;
	case RFID_KEY_SRC_INLINE:
	case RFID_KEY_SRC_KEYRING:
		break;
	default:
		return -EINVAL;
	}

	if (key->slot || !key->len)
		return -EINVAL;
	if (key->source == RFID_KEY_SRC_KEYRING) {
		err = rfid_key_fetch(key);
		if (err)
			return err;
	}

	/* A card holds a single DES key as a two-key one with equal halves. */
	if (key->type == RFID_KEY_DES && key->len == RFID_DES_SIZE) {
		memcpy(key->data + RFID_DES_SIZE, key->data, RFID_DES_SIZE);
		key->len += RFID_DES_SIZE;
	}
	return key->len == rfid_key_sizes[key->type] ? 0 : -EINVAL;
}

/* Like rfid_key_resolve(), for a key whose bytes the driver has to send. */
int rfid_key_resolve_secret(struct rfid_key *key)
{
	return rfid_key_resolve(key) ?: key->source == RFID_KEY_SRC_INLINE ? 0 : -EINVAL;
}

/* Does this reader have the slot that a key is said to be in? */
int rfid_key_check_slot(const struct rfid_dev *dev, const struct rfid_key *key)
{
	const struct rfid_info *info = &dev->info;
	u32 slots = rfid_key_is_classic(key) ? info->classic_slots : info->desfire_slots;

	if (key->source == RFID_KEY_SRC_AUTO)
		return key->slot <= info->auto_modes ? 0 : -EOPNOTSUPP;
	if (key->source != RFID_KEY_SRC_SLOT)
		return 0;
	if (!slots)
		return -EOPNOTSUPP;
	return key->slot < slots ? 0 : -ERANGE;
}
