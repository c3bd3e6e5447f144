// SPDX-License-Identifier: GPL-2.0-only
/* Keys as the command line spells them. */
#include <string.h>

#include "keys.h"

#define DES_SINGLE_SIZE		8

const char *const key_type_names[] = {
	[RFID_KEY_A]		= "a",
	[RFID_KEY_B]		= "b",
	[RFID_KEY_DES]		= "des",
	[RFID_KEY_3K3DES]	= "3k3des",
	[RFID_KEY_AES]		= "aes",
	[RFID_KEY_AES_EV2]	= "ev2",
};

static const uint8_t key_sizes[] = {
	[RFID_KEY_A]		= 6,
	[RFID_KEY_B]		= 6,
	[RFID_KEY_DES]		= 16,
	[RFID_KEY_3K3DES]	= 24,
	[RFID_KEY_AES]		= 16,
	[RFID_KEY_AES_EV2]	= 16,
};

struct rfid_key inline_key(unsigned int type, const uint8_t *bytes)
{
	struct rfid_key key = { .source = RFID_KEY_SRC_INLINE, .type = type, .len = MFC_KEY_SIZE };

	memcpy(key.data, bytes, MFC_KEY_SIZE);
	return key;
}

/* Return what follows "@word:", or NULL if @text starts otherwise. */
static char *after(char *text, const char *word)
{
	size_t len = strlen(word);

	return !strncasecmp(text, word, len) && text[len] == ':' ? text + len + 1 : NULL;
}

static void take_inline(const char *text, const char *what, struct rfid_key *key)
{
	int len = hex_to_bytes(text, key->data, sizeof(key->data));
	bool des = key->type == RFID_KEY_DES;

	if (len != key_sizes[key->type] && !(des && len == DES_SINGLE_SIZE))
		die(STATUS_USAGE, "%s must be %s%d hex digits, slot:N or keyring:NAME", what,
		    des ? "16 or " : "", 2 * key_sizes[key->type]);
	key->source = RFID_KEY_SRC_INLINE;
	key->len = len;
}

static void take_name(const char *name, const char *what, struct rfid_key *key)
{
	size_t len = strlen(name);

	if (!len || len >= sizeof(key->data))
		die(STATUS_USAGE, "%s: a name in the keyring has 1 to %zu characters", what,
		    sizeof(key->data) - 1);
	key->source = RFID_KEY_SRC_KEYRING;
	key->len = len;
	memcpy(key->data, name, len + 1);
}

void arg_key(char *text, const char *what, unsigned int type, bool secret, struct rfid_key *key)
{
	const char *slot = after(text, "slot"), *mode = after(text, "auto");
	const char *name = after(text, "keyring");

	*key = (struct rfid_key){ .type = type };
	if (secret && (slot || mode))
		die(STATUS_USAGE, "%s must be hex or keyring:NAME; a reader keeps its keys", what);
	if (slot) {
		key->source = RFID_KEY_SRC_SLOT;
		key->slot = arg_number(slot, "the N of slot:N", 0, UINT16_MAX);
	} else if (mode) {
		if (type >= RFID_KEY_DES)
			die(STATUS_USAGE, "%s: auto:N is for Classic keys; use slot:N", what);
		key->source = RFID_KEY_SRC_AUTO;
		key->slot = arg_number(mode, "the N of auto:N", 1, UINT16_MAX);
	} else if (name) {
		take_name(name, what, key);
	} else {
		take_inline(text, what, key);
	}
	memset(text, 'x', strlen(text));
}

void arg_typed_key(char *text, const char *what, bool secret, struct rfid_key *key)
{
	for (unsigned int type = RFID_KEY_A; type < ARRAY_SIZE(key_type_names); type++) {
		char *rest = after(text, key_type_names[type]);

		if (rest) {
			arg_key(rest, what, type, secret, key);
			return;
		}
	}
	arg_key(text, what, RFID_KEY_A, secret, key);
}

void arg_desfire_key(char *text, const char *what, bool secret, struct rfid_key *key)
{
	char *colon = strchr(text, ':');

	for (unsigned int type = RFID_KEY_DES; colon && type < ARRAY_SIZE(key_type_names); type++) {
		char *rest = after(colon + 1, key_type_names[type]);

		if (rest) {
			arg_key(rest, what, type, secret, key);
			*colon = '\0';
			key->number = arg_number(text, "a key's NUMBER", 0, RFID_APP_KEYS_MAX - 1);
			return;
		}
	}
	die(STATUS_USAGE, "%s must have the form NUMBER:des|3k3des|aes|ev2:KEY", what);
}
