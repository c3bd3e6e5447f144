// SPDX-License-Identifier: GPL-2.0-only
/* What an ordinary user cannot do, and what no caller gets to see. */
#include <sched.h>
#include <signal.h>

#include "harness/desfire.h"
#include "harness/listener.h"

#define CLAIM_MS	1000
#define SLACK_MS	500
#define CANARY		0xa5

/* In a namespace of its own a user has every capability, but none over the machine. */
TEST(root_of_a_namespace, ONCE, .alone = true)
{
	struct reader *r = reader_with_card("");
	int plain = tty_open(sim_start("")->line), prepared = line_open(sim_start("")->line);
	struct rfid_call raw = { .name = "raw", .in = (uintptr_t)"REV", .in_len = 3 };
	struct rfid_attach attach = attach_named();
	struct listener listener;
	struct message dump[2];

	reader_quiet(r);
	become_user(0);
	SYS(unshare(CLONE_NEWUSER));
	CHECK_EQ(line_set_discipline(plain), -EPERM);
	CHECK_EQ(call(prepared, RFID_IOC_ATTACH, &attach), -EPERM);
	listener = listener_open();
	CHECK_EQ(listener_dump(&listener, RFID_CMD_TAG_GET, dump, 2), -EPERM);
	CHECK_EQ(listener_join(&listener), -EPERM);
	CHECK_EQ(status_of(open(text("/dev/rfid%u", r->info.index), O_RDONLY)), -EACCES);

	r->req.flags = RFID_F_STORE;
	CHECK_UNSENT(r, reader_request(r, RFID_IOC_STORE_KEY, &(struct rfid_slot){}), -EPERM);
	r->req = (struct rfid_request){};
	CHECK_UNSENT(r, reader_request(r, RFID_IOC_CALL, &raw), -EPERM);
}

static void check_control_refused(struct reader *r, const struct rfid_control_info *info, int err)
{
	static const uint8_t in[RFID_CALL_MAX];
	struct rfid_call request = { .in = (uintptr_t)in, .in_len = info->min };
	struct rfid_control control = { .value = info->min };
	bool always = err == -EBADF || info->flags & RFID_CONTROL_ADMIN;

	note("control %s", info->name);
	memcpy(request.name, info->name, RFID_NAME_SIZE);
	memcpy(control.name, info->name, RFID_NAME_SIZE);
	r->req = (struct rfid_request){};
	if (always && info->flags & RFID_CONTROL_CALL)
		CHECK_UNSENT(r, reader_request(r, RFID_IOC_CALL, &request), err);
	if (always && info->flags & RFID_CONTROL_SET)
		CHECK_UNSENT(r, reader_request(r, RFID_IOC_SET_CONTROL, &control), err);
	r->req.flags = RFID_F_STORE;
	if (info->flags & RFID_CONTROL_SET_STORED)
		CHECK_UNSENT(r, reader_request(r, RFID_IOC_SET_CONTROL, &control), err);
}

static void check_settings_refused(struct reader *r, int err)
{
	struct rfid_area area = { .data = (uintptr_t)"x", .len = 1 };
	struct rfid_control_info info = {};

	for (; !call(r->fd, RFID_IOC_ENUM_CONTROL, &info); info.index++)
		check_control_refused(r, &info, err);
	CHECK(info.index);

	r->req = (struct rfid_request){ .flags = RFID_F_STORE };
	for (area.area = RFID_AREA_EEPROM; area.area <= RFID_AREA_NDEF; area.area++)
		CHECK_UNSENT(r, reader_request(r, RFID_IOC_WRITE_AREA, &area), err);
	r->req.key = inline_key(RFID_KEY_A, KEY_A);
	CHECK_UNSENT(r, reader_request(r, RFID_IOC_STORE_KEY, &(struct rfid_slot){}), err);
}

TEST(no_write_only_files, ONCE)
{
	const char *path = text("/dev/rfid%u", reader_start("")->info.index);

	CHECK_EQ(status_of(open(path, O_WRONLY | O_CLOEXEC)), -EACCES);
}

TEST(settings_need_rights, EACH)
{
	struct reader *r = reader_with_card("");

	reader_quiet(r);
	check_settings_refused(reader_reopen(r, O_RDONLY), -EBADF);
	become_user(0);
	check_settings_refused(r, -EPERM);
}

TEST(user_cannot_outstay_a_claim, ONCE)
{
	struct reader *r = reader_with_card(""), *greedy = reader_reopen(r, O_RDWR);
	uint8_t data[BLOCK];
	pid_t pid = child();

	/* It keeps the reader busy, and claims again as soon as it can. */
	if (!pid) {
		become_user(0);
		CHECK_EQ(reader_claim(greedy, RFID_CLAIM_MAX_MS + 1), -EINVAL);
		for (;; sleep_ms(100)) {
			reader_claim(greedy, CLAIM_MS);
			read_blocks(greedy, 4, 1, data);
		}
	}
	for (int round = 0; round < 4; round++) {
		struct reader *probe = reader_reopen(r, O_RDWR | O_NONBLOCK);
		int64_t start;

		WAIT_FOR(read_blocks(probe, 4, 1, data) == -EAGAIN);
		/* A claim ends even if its owner never runs again. */
		if (round == 3)
			SYS(kill(pid, SIGSTOP));
		start = now_ms();
		CHECK_OK(read_blocks(r, 4, 1, data));
		CHECK_RANGE(now_ms() - start, 0, CLAIM_MS + SLACK_MS);
	}
}

static void check_filled(const void *data, size_t from, size_t to, uint8_t byte)
{
	for (const uint8_t *at = data; from < to; from++)
		CHECK_EQ(at[from], byte);
}

static void check_text(const char *array, size_t size)
{
	check_filled(array, strnlen(array, size - 1), size, 0);
}

#define CHECK_TEXT(array) check_text(array, sizeof(array))
#define CHECK_ZERO(field) check_filled(&(field), 0, sizeof(field), 0)

static void check_tag(const struct rfid_tag *tag)
{
	check_filled(tag->uid, tag->uid_len, sizeof(tag->uid), 0);
	CHECK_ZERO(tag->reserved);
	CHECK(tag->flags & RFID_TAG_F_HAS_ATQA || !tag->atqa);
	CHECK(tag->flags & RFID_TAG_F_HAS_SAK || !tag->sak);
}

/* A short UID follows a long one, so that what is left of that would show. */
TEST(unused_bytes_are_zero, EACH)
{
	struct reader *r = reader_start("");
	struct rfid_control_info control = {};
	struct rfid_dialect_info listed = {};
	struct rfid_tag tags[RFID_TAGS_MAX];
	struct rfid_event event;

	place_new(r, "long", "classic-4k", UID7);
	sim_do(r->sim, "card short classic-1k " UID4);
	sim_do(r->sim, "swap long short");
	for (int type = RFID_EVENT_TAG_REMOVED; type >= RFID_EVENT_TAG_ARRIVED; type--) {
		event = expect_event(r, type);
		check_tag(&event.tag);
		CHECK_ZERO(event.reserved);
	}
	memset(tags, CANARY, sizeof(tags));
	CHECK_EQ(reader_tags(r, 0, tags), 1);
	check_tag(tags);
	check_filled(tags, sizeof(*tags), sizeof(tags), CANARY);

	memset(&r->info, CANARY, sizeof(r->info));
	reader_info(r);
	CHECK_TEXT(r->info.dialect);
	CHECK_TEXT(r->info.model);
	CHECK_TEXT(r->info.firmware);
	CHECK_TEXT(r->info.serial);
	CHECK_ZERO(r->info.reserved);
	for (; !call(r->fd, RFID_IOC_ENUM_CONTROL, &control); control.index++)
		CHECK_TEXT(control.name);
	for (; !call(r->tty, RFID_IOC_ENUM_DIALECT, &listed); listed.index++)
		CHECK_TEXT(listed.name);

	sim_do(r->sim, "quit");
	expect_event(r, RFID_EVENT_TAG_REMOVED);
	event = expect_event(r, RFID_EVENT_READER_REMOVED);
	CHECK_ZERO(event.tag);
	CHECK_ZERO(event.reserved);
}

/* Only what the result counts is handed over, however the reply ends. */
TEST(short_replies_show_nothing, EACH)
{
	static const char *const faults[] = { "cut", "lost", "pull-before" };
	struct reader *r = reader_with_card("");
	uint8_t data[16 * BLOCK], truth[16 * BLOCK];

	reader_quiet(r);
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		size_t done;

		sim_do(r->sim, "place card");
		WAIT_FOR(!read_blocks(r, 0, 16, truth));
		memset(data, CANARY, sizeof(data));
		sim_do(r->sim, "fault %s on read skip 1 times 100", faults[i]);
		CHECK(read_blocks(r, 0, 16, data));
		sim_do(r->sim, "fault clear");
		done = (size_t)r->req.result.done * BLOCK;
		CHECK_MEM(data, truth, done);
		check_filled(data, done, sizeof(data), CANARY);
		CHECK_TEXT(r->req.result.reader_code);
	}
}

TEST(short_answers_show_nothing, PURSE_READERS)
{
	struct reader *r = reader_with_files("", RFID_COMM_PLAIN);
	uint8_t data[256];

	memset(data, CANARY, sizeof(data));
	CHECK_OK(DESFIRE(r, LIST_FILES, .aid = AID, .data = (uintptr_t)data, .len = sizeof(data)));
	check_filled(data, CYCLIC_FILE + 1, sizeof(data), CANARY);

	CHECK_OK(TRANSACT(r, append(LINEAR_FILE, "one only")));
	memset(data, CANARY, sizeof(data));
	CHECK_OK(TRANSACT(r, read_records(LINEAR_FILE, 0, 0, data, sizeof(data))));
	check_filled(data, RECORD_SIZE, sizeof(data), CANARY);

	memset(data, CANARY, sizeof(data));
	sim_do(r->sim, "fault cut on read times 100");
	CHECK(TRANSACT(r, read_data(STANDARD_FILE, 0, data, FILE_SIZE)));
	check_filled(data, 0, sizeof(data), CANARY);
}
