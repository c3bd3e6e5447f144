// SPDX-License-Identifier: GPL-2.0-only
/* desfire: the card, its applications and their keys */
#include <errno.h>
#include <stdio.h>

#include "desfire.h"
#include "keys.h"

#define OPEN_SETTINGS		0x0f

/* The key settings byte */
#define CHANGE_KEY_SHIFT	4
#define CHANGE_WITH_SAME	14
#define CHANGE_NEVER		15

static const char *const setting_names[] = {
	"master-key-changeable", "free-listing", "free-create-delete", "settings-changeable",
};

static const struct rfid_key *session_key(void)
{
	static struct rfid_key key;

	if (option[OPT_KEY] && !key.source)
		arg_desfire_key(option[OPT_KEY], "--key", false, &key);
	return &key;
}

void desfire_prepare(struct rfid_request *req)
{
	req->key = *session_key();
	if (!req->key.source) {
		static const char advice[] = "the card wants a key; give --key NUMBER:TYPE:KEY";

		set_advice(EACCES, advice);
		set_advice(EKEYREJECTED, advice);
	}
	req->tag = device_tag()->id;
}

int desfire_request(struct rfid_desfire *desfire)
{
	desfire_prepare(&desfire->req);
	return device_ioctl(RFID_IOC_DESFIRE, desfire);
}

static int run_change(struct rfid_desfire *desfire)
{
	return conclude(desfire_request(desfire), &desfire->req.result);
}

/* The version data, and the real UID */
static int run_get_bytes(char **arg, unsigned int op)
{
	uint8_t bytes[RFID_CARD_VERSION_SIZE] = { };
	struct rfid_desfire desfire = {
		.op = op,
		.aid = arg[0] ? arg_aid(arg[0]) : 0,
		.data = user_pointer(bytes),
		.len = sizeof(bytes),
	};
	int error = desfire_request(&desfire);

	if (!error)
		print_result_hex(op == RFID_DESFIRE_GET_UID ? "real_uid" : "version", bytes,
				 desfire.req.result.done);
	return conclude(error, &desfire.req.result);
}

/* The free memory, and a key's version */
static int run_get_number(char **arg, unsigned int op)
{
	struct rfid_desfire desfire = { .op = op };
	int error;

	if (op == RFID_DESFIRE_GET_KEY_VERSION) {
		desfire.aid = arg_aid(arg[0]);
		desfire.target = arg_number(arg[1], "NUMBER", 0, RFID_APP_KEYS_MAX - 1);
	}
	error = desfire_request(&desfire);
	if (!error)
		print_result_number(op == RFID_DESFIRE_GET_FREE ? "free" : "version",
				    desfire.value);
	return conclude(error, &desfire.req.result);
}

/* Formatting, and the configuration */
static int run_card_change(char **arg, unsigned int op)
{
	/* By bit of &enum rfid_desfire_config */
	static const char *const names[] = { "no-format", "random-uid" };
	struct rfid_desfire desfire = { .req.flags = irreversible_flag(), .op = op };

	for (; *arg; arg++)
		desfire.value |= BIT_ULL(arg_choice(*arg, "SETTING", NAMES(names)));
	return run_change(&desfire);
}

static int run_apps(char **arg, unsigned int op)
{
	static uint32_t aids[DESFIRE_APPS_MAX];
	struct rfid_desfire desfire = { .op = op, .data = user_pointer(aids), .len = sizeof(aids) };
	int error = desfire_request(&desfire);

	emit_array("applications");
	for (size_t i = 0; !error && i < desfire.req.result.done / sizeof(*aids); i++) {
		const uint8_t aid[] = { aids[i] >> 16, aids[i] >> 8, aids[i] };

		print_result_hex(NULL, aid, sizeof(aid));
	}
	return conclude(error, &desfire.req.result);
}

static uint32_t arg_application(const char *text)
{
	uint32_t aid = arg_aid(text);

	if (!aid)
		die(STATUS_USAGE, "AID 0 is the card itself; an application has another");
	return aid;
}

static int run_create_app(char **arg, unsigned int op)
{
	static const char *const types[] = {
		[RFID_KEY_DES] = "des", [RFID_KEY_3K3DES] = "3k3des", [RFID_KEY_AES] = "aes",
	};
	struct rfid_desfire desfire = { .op = op, .keys.settings = OPEN_SETTINGS };

	desfire.target = arg_application(arg[0]);
	desfire.keys.count = arg_number(arg[1], "KEYS", 0, RFID_APP_KEYS_MAX);
	desfire.keys.type = arg_choice(arg[2], "the keys' type", NAMES(types));
	if (option[OPT_SETTINGS])
		desfire.keys.settings = arg_byte(option[OPT_SETTINGS], "--settings");
	return run_change(&desfire);
}

static int run_delete_app(char **arg, unsigned int op)
{
	struct rfid_desfire desfire = { .op = op, .target = arg_application(arg[0]) };

	if (option[OPT_OWN_KEY])
		desfire.aid = desfire.target;
	return run_change(&desfire);
}

void print_key_settings(const struct rfid_desfire_keys *keys)
{
	const char *type = name_of(keys->type, NAMES(key_type_names));
	unsigned int changer = keys->settings >> CHANGE_KEY_SHIFT;
	char change[16];

	if (changer >= CHANGE_WITH_SAME)
		snprintf(change, sizeof(change), changer == CHANGE_NEVER ? "never" : "same");
	else
		snprintf(change, sizeof(change), "%u", changer);
	emit_hex("settings", &keys->settings, 1);
	emit_number("keys", keys->count);
	emit_text("key_type", type);
	emit_text("change_key", change);
	say("settings=%02X keys=%u key_type=%s change_key=%s", keys->settings, keys->count, type,
	    change);
	print_flags("allows", keys->settings, NAMES(setting_names));
}

static int run_key_settings(char **arg, unsigned int op)
{
	struct rfid_desfire desfire = { .op = op, .aid = arg_aid(arg[0]) };
	int error = desfire_request(&desfire);

	if (!error)
		print_key_settings(&desfire.keys);
	return conclude(error, &desfire.req.result);
}

static int run_set_key_settings(char **arg, unsigned int op)
{
	struct rfid_desfire desfire = { .req.flags = irreversible_flag(), .op = op };

	desfire.aid = arg_aid(arg[0]);
	desfire.keys.settings = arg_byte(arg[1], "HEX");
	return run_change(&desfire);
}

static int run_change_key(char **arg, unsigned int op)
{
	struct rfid_desfire desfire = { .op = op, .aid = arg_aid(arg[0]) };
	const struct rfid_key *key = session_key();

	arg_desfire_key(arg[1], "the new key", false, &desfire.new_key);
	if (!key->source)
		die(STATUS_USAGE, "changing a key needs --key NUMBER:TYPE:KEY");
	if (option[OPT_OLD_KEY]) {
		arg_key(option[OPT_OLD_KEY], "--old-key", desfire.new_key.type, false,
			&desfire.old_key);
		desfire.old_key.number = desfire.new_key.number;
	} else if (key->number != desfire.new_key.number) {
		die(STATUS_USAGE, "changing another key than that of --key needs --old-key KEY");
	}
	if (option[OPT_KEY_VERSION])
		desfire.value = arg_number(option[OPT_KEY_VERSION], "--key-version", 0, UINT8_MAX);
	return run_change(&desfire);
}

const struct command desfire_card_commands[] = {
	{ "desfire version", "", "print the card's 28 bytes of version data",
	  run_get_bytes, RFID_DESFIRE_GET_VERSION, READS, WITH(KEY) },
	{ "desfire uid", "[AID]", "print the real UID; the key is the card's, or one of AID",
	  run_get_bytes, RFID_DESFIRE_GET_UID, READS, WITH(KEY) },
	{ "desfire free", "", "print the free memory in bytes",
	  run_get_number, RFID_DESFIRE_GET_FREE, READS, WITH(KEY) },
	{ "desfire format", "", "delete all applications",
	  run_card_change, RFID_DESFIRE_FORMAT, CHANGES, WITH(KEY) | WITH(IRREVERSIBLE) },
	{ "desfire configure", "SETTING [SETTING]", "turn on random-uid or no-format, for ever",
	  run_card_change, RFID_DESFIRE_CONFIGURE, CHANGES, WITH(KEY) | WITH(IRREVERSIBLE) },
	{ "desfire apps", "", "list the applications",
	  run_apps, RFID_DESFIRE_LIST_APPS, READS, WITH(KEY) },
	{ "desfire create-app", "AID KEYS des|3k3des|aes", "create an application with KEYS keys",
	  run_create_app, RFID_DESFIRE_CREATE_APP, CHANGES, WITH(KEY) | WITH(SETTINGS) },
	{ "desfire delete-app", "AID", "delete an application",
	  run_delete_app, RFID_DESFIRE_DELETE_APP, CHANGES, WITH(KEY) | WITH(OWN_KEY) },
	{ "desfire key-settings", "AID", "show the key settings",
	  run_key_settings, RFID_DESFIRE_GET_KEY_SETTINGS, READS, WITH(KEY) },
	{ "desfire set-key-settings", "AID HEX", "change the key settings byte",
	  run_set_key_settings, RFID_DESFIRE_SET_KEY_SETTINGS, CHANGES,
	  WITH(KEY) | WITH(IRREVERSIBLE) },
	{ "desfire key-version", "AID NUMBER", "print a key's version",
	  run_get_number, RFID_DESFIRE_GET_KEY_VERSION, READS, WITH(KEY) },
	{ "desfire change-key", "AID NUMBER:TYPE:KEY", "replace a key",
	  run_change_key, RFID_DESFIRE_CHANGE_KEY, CHANGES,
	  WITH(KEY) | WITH(OLD_KEY) | WITH(KEY_VERSION) },
	{ }
};
