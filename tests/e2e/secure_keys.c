// SPDX-License-Identifier: GPL-2.0-only
/* Keys that a program can use but not read, and that show up nowhere. */
#include <ctype.h>
#include <sys/syscall.h>

#include <linux/keyctl.h>

#include "harness/desfire.h"
#include "harness/kernel_log.h"

#define TRACING		"/sys/kernel/debug/tracing/"
#define SECRET		"C7EADBF9BDCE"
#define SECRET_B	"FADECBEDAFBC"
#define LONG_SECRET	"DAFCEABEECCAFEBADCAEBCFAEEDABAFC"
/* Even this many bytes of a key are too many. */
#define TELLING		3

static long add_key(const char *type, const char *description, const char *digits)
{
	uint8_t payload[2 * RFID_KEY_MAX];
	size_t len = unhex(payload, sizeof(payload), digits);

	return SYS(syscall(SYS_add_key, type, description, payload, len, KEY_SPEC_SESSION_KEYRING));
}

static void new_keyring(void)
{
	SYS(syscall(SYS_keyctl, KEYCTL_JOIN_SESSION_KEYRING, NULL));
}

static struct rfid_key named_key(enum rfid_key_type type, const char *name)
{
	struct rfid_key key = { .source = RFID_KEY_SRC_KEYRING, .type = type, .len = strlen(name) };

	memcpy(key.data, name, key.len);
	return key;
}

static int read_with(struct reader *r, const char *name)
{
	uint8_t data[BLOCK];

	r->req.key = named_key(RFID_KEY_A, name);
	return read_blocks(r, 4, 1, data);
}

TEST(keyring, EACH)
{
	struct reader *r = reader_with_card("");
	struct rfid_trailer trailer = {
		.key_a = named_key(RFID_KEY_A, "next"),
		.key_b = named_key(RFID_KEY_B, "next"),
		.access.conditions[3] = 1,
		.sector = 1,
	}, given = trailer;
	uint8_t data[BLOCK];
	long door;

	poke_trailer(r, "card", 1, "0001");
	reader_quiet(r);
	become_user(0);
	new_keyring();
	door = add_key("logon", "rfid:door", KEY_A);
	add_key("logon", "rfid:next", SECRET);
	CHECK_EQ(status_of(syscall(SYS_keyctl, KEYCTL_READ, door, data, BLOCK)), -EOPNOTSUPP);

	CHECK_OK(read_with(r, "door"));
	check_works(r, "card");
	/* The same name with other bytes does not ride on the first authentication. */
	add_key("logon", "rfid:door", WRONG_KEY);
	CHECK_EQ(read_with(r, "door"), -EKEYREJECTED);
	add_key("logon", "rfid:door", KEY_A);

	/* Under these conditions the card would show key B. */
	CHECK_EQ(reader_request(r, RFID_IOC_SET_TRAILER, &trailer), -EPERM);
	trailer.access.conditions[3] = 3;
	CHECK_OK(reader_request(r, RFID_IOC_SET_TRAILER, &trailer));
	CHECK_STR(sim_do(r->sim, "peek card 7"), text(SECRET "%s00" SECRET, access_bits("0003")));
	CHECK_MEM(&trailer.req.key, &r->req.key, sizeof(r->req.key));
	CHECK_MEM(&trailer.key_a, &given.key_a, sizeof(given.key_a));
	CHECK_MEM(&trailer.key_b, &given.key_b, sizeof(given.key_b));
	CHECK_OK(read_with(r, "next"));
}

TEST(keyring_refusals, ONCE)
{
	struct reader *r = reader_with_card("");
	char longest[RFID_KEY_MAX + 1] = "";
	uint8_t data[BLOCK];
	long door;
	pid_t pid;

	reader_quiet(r);
	new_keyring();
	door = add_key("logon", "rfid:door", DEFAULT_KEY);
	add_key("user", "rfid:readable", DEFAULT_KEY);
	add_key("logon", "fscrypt:disk", DEFAULT_KEY);
	add_key("logon", "rfid:short", "FFFFFFFFFF");
	add_key("logon", "rfid:long", LONG_SECRET LONG_SECRET LONG_SECRET LONG_SECRET);
	memset(longest, 'n', RFID_KEY_MAX);
	add_key("logon", text("rfid:%s", longest), DEFAULT_KEY);

	CHECK_UNSENT(r, read_with(r, "absent"), -ENOKEY);
	CHECK_UNSENT(r, read_with(r, "doo"), -ENOKEY);
	CHECK_UNSENT(r, read_with(r, "readable"), -ENOKEY);
	CHECK_UNSENT(r, read_with(r, "fscrypt:disk"), -ENOKEY);
	CHECK_UNSENT(r, read_with(r, "short"), -EINVAL);
	CHECK_UNSENT(r, read_with(r, "long"), -EINVAL);
	CHECK_UNSENT(r, read_with(r, ""), -EINVAL);
	r->req.key = named_key(RFID_KEY_A, "door");
	r->req.key.len++;
	CHECK_UNSENT(r, read_blocks(r, 4, 1, data), -EINVAL);
	CHECK_OK(read_with(r, longest));
	CHECK_OK(read_with(r, "door"));

	/* The key is the caller's: the file, and its open session, give no right to it. */
	sim_do(r->sim, "stats clear");
	pid = child();
	if (!pid) {
		become_user(0);
		new_keyring();
		CHECK_UNSENT(r, read_with(r, "door"), -ENOKEY);
		_exit(0);
	}
	join(pid);
	SYS(syscall(SYS_keyctl, KEYCTL_REVOKE, door));
	CHECK_UNSENT(r, read_with(r, "door"), -ENOKEY);
}

TEST(keyring_desfire, DESFIRE_READERS)
{
	struct reader *r = reader_with_files("", RFID_COMM_PLAIN);
	struct rfid_key named = named_key(usual_key_type(), "wallet");
	struct rfid_desfire change = { .op = RFID_DESFIRE_CHANGE_KEY, .aid = AID };
	uint8_t data[FILE_SIZE];

	new_keyring();
	add_key("logon", "rfid:wallet", LONG_SECRET);
	change.new_key = named;
	CHECK_OK(desfire(r, &change));
	CHECK_MEM(&change.new_key, &named, sizeof(named));
	CHECK_EQ(TRANSACT(r, read_data(STANDARD_FILE, 0, data, sizeof(data))), -EKEYREJECTED);
	r->req.key = named;
	CHECK_OK(TRANSACT(r, read_data(STANDARD_FILE, 0, data, sizeof(data))));
	r->req.key = inline_key(usual_key_type(), LONG_SECRET);
	CHECK_OK(TRANSACT(r, read_data(STANDARD_FILE, 0, data, sizeof(data))));
}

static char *without_separators(char *log)
{
	char *to = log;

	for (const char *from = log; *from; from++)
		if (*from != ' ' && *from != ':')
			*to++ = (char)toupper(*from);
	*to = '\0';
	return log;
}

/* Look for each piece of the key, in hex, backwards, and as the hex of its hex. */
static void check_absent(const char *log, const char *digits)
{
	uint8_t key[RFID_KEY_MAX];
	size_t len = unhex(key, sizeof(key), digits);

	for (const uint8_t *piece = key; piece + TELLING <= key + len; piece++) {
		const uint8_t backwards[TELLING] = { piece[2], piece[1], piece[0] };
		const char *spelt = hex(piece, TELLING);
		const char *found = strstr(log, spelt) ?: strstr(log, hex(backwards, TELLING)) ?:
				    strstr(log, hex(spelt, strlen(spelt)));

		if (found)
			FAIL("a key shows: %.60s", found);
	}
}

static void store(struct reader *r, struct rfid_key key)
{
	bool classic = key.type == RFID_KEY_A;

	r->req = (struct rfid_request){ .flags = RFID_F_STORE, .key = key };
	CHECK_EQ(reader_request(r, RFID_IOC_STORE_KEY, &(struct rfid_slot){ .slot = 1 }),
		 (classic ? r->info.classic_slots : r->info.desfire_slots) ? 0 : -EOPNOTSUPP);
	/* A garbled echo is what a driver would be tempted to log. */
	sim_do(r->sim, "fault corrupt");
	reader_request(r, RFID_IOC_STORE_KEY, &(struct rfid_slot){ .slot = 1 });
	sim_do(r->sim, "fault clear");
	r->req.flags = 0;
}

static void use_secrets(struct reader *r)
{
	struct rfid_trailer trailer = {
		.key_a = inline_key(RFID_KEY_A, SECRET),
		.key_b = inline_key(RFID_KEY_B, SECRET_B),
		.access.conditions[3] = 1,
		.sector = 1,
	};
	uint8_t data[BLOCK];

	CHECK_OK(reader_request(r, RFID_IOC_SET_TRAILER, &trailer));
	store(r, trailer.key_a);
	sim_do(r->sim, "fault cut on read");
	CHECK_OK(read_blocks(r, 7, 1, data));
	CHECK_HEX(data + BLOCK - trailer.key_b.len, trailer.key_b.len, SECRET_B);
	CHECK_EQ(read_blocks(r, 8, 1, data), -EKEYREJECTED);
	if (!dialect_is(DESFIRE_READERS))
		return;

	take_away(r, "card");
	place_new(r, "card", "desfire", usual_key_type() == RFID_KEY_AES ? UID7 " aes" : UID7);
	r->req.key = usual_key(0, 0);
	CHECK_OK(DESFIRE(r, CHANGE_KEY, .new_key = inline_key(usual_key_type(), LONG_SECRET)));
	store(r, inline_key(usual_key_type(), LONG_SECRET));
	CHECK_OK(DESFIRE(r, GET_KEY_SETTINGS));
}

static void check_traces(const char *options)
{
	struct reader *r = reader_with_card(options);
	int log = kernel_log_open();
	char *seen = NULL;
	size_t size = 0;
	FILE *file;

	reader_quiet(r);
	file_put("/sys/kernel/debug/dynamic_debug/control", "module rfid +p");
	CHECK_OK(file_put(TRACING "events/rfid/enable", "1"));
	use_secrets(r);
	CHECK_OK(file_put(TRACING "events/rfid/enable", "0"));
	file_put("/sys/kernel/debug/dynamic_debug/control", "module rfid -p");

	CHECK_OK(shell("{ cat " TRACING "trace; grep -s . /sys/class/rfid/*/*; : >" TRACING
		       "trace; } >seen"));
	file = fopen("seen", "re");
	CHECK(file && getdelim(&seen, &size, '\0', file) > 0);
	fclose(file);
	CHECK(strstr(seen, text("rfid_send: reader=%u len=", r->info.index)));
	CHECK(strstr(seen, " frame\n"));
	CHECK(strstr(seen, " err=0 applied done="));
	CHECK(strstr(seen, text(" err=-%d not-applied done=0", EKEYREJECTED)));

	seen = without_separators(text("%s%s", seen, kernel_log_take(log)));
	check_absent(seen, SECRET);
	check_absent(seen, SECRET_B);
	check_absent(seen, LONG_SECRET);
}

TEST(no_key_in_traces, EACH, .alone = true)
{
	check_traces("");
}

TEST(no_key_in_traces_of_other_form, GNETPLUS | ACG, .alone = true)
{
	check_traces(dialect_is(ACG) ? "--set protocol=binary2" : "--set form=ascii");
}
