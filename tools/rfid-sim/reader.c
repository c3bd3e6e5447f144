// SPDX-License-Identifier: GPL-2.0-only
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "card/field.h"
#include "line.h"
#include "reader.h"

/* Far more than a reader allows, because an emulated host can stall this long. */
#define FRAME_TIMEOUT_MS	500
#define ADDRESS_PREFIX		"address="

struct reader *readers[READERS_MAX];
unsigned int reader_count;

static const struct dialect *const dialects[] = {
	&ufr_dialect,
	&metratec_dialect,
	&gnetplus_dialect,
	&duali_dialect,
	&acg_dialect,
};

static void power_up(struct reader *r)
{
	r->frame.len = 0;
	r->timer = NEVER;
	r->asleep = false;
	r->green_led = false;
	r->red_led = false;
	r->outputs = 0;
	field_reset(r);
	r->dialect->power_up(r);
}

static struct reader *reader_new(const struct dialect *dialect, unsigned int address)
{
	struct reader *r = zalloc(dialect->size);

	r->dialect = dialect;
	r->address = address;
	r->baud = dialect->baud;
	r->boot_ms = dialect->boot_ms;
	r->boot_done = NEVER;
	r->frame_timeout_ms = FRAME_TIMEOUT_MS;
	r->exchange.babble_at = NEVER;
	if (dialect->model)
		buf_printf(&r->model, "%s", dialect->model);
	memset(r->classic_slot, 0xFF, sizeof(r->classic_slot));
	for (unsigned int i = 0; i < DESFIRE_SLOTS_MAX; i++)
		r->desfire_slot[i].len = DESFIRE_KEY_SIZE;
	if (dialect->init)
		dialect->init(r);
	power_up(r);
	return r;
}

static void readers_free(struct reader **list, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		struct reader *r = list[i];

		r->mute = true;
		field_empty(r);
		buf_free(&r->model);
		buf_free(&r->frame);
		buf_free(&r->exchange.reply);
		free(r);
	}
}

static bool is_address(const char *assignment)
{
	return !strncmp(assignment, ADDRESS_PREFIX, strlen(ADDRESS_PREFIX));
}

static const char *add_addressed(const struct dialect *dialect, const char *text,
				 struct reader **list, unsigned int *count)
{
	unsigned int address;

	if (!dialect->max_address)
		return failure("%s readers have no address", dialect->name);
	if (!parse_number(text, dialect->max_address, &address) || !address)
		return failure("an address is a number from 1 to %u", dialect->max_address);
	for (unsigned int i = 0; i < *count; i++)
		if (list[i]->address == address)
			return failure("address %u is given twice", address);
	if (*count == READERS_MAX)
		return failure("a line takes at most %d readers", READERS_MAX);
	list[(*count)++] = reader_new(dialect, address);
	return NULL;
}

/*
 * Replaces all readers. Each "address=N" adds one, and every other NAME=VALUE
 * applies to them all. Returns an error's text, and then changes nothing.
 */
const char *readers_create(const char *name, char *const *assignments, unsigned int count)
{
	const struct dialect *dialect = NULL;
	struct reader *list[READERS_MAX];
	const char *error = NULL;
	unsigned int made = 0;

	for (size_t i = 0; i < ARRAY_SIZE(dialects); i++)
		if (!strcmp(name, dialects[i]->name))
			dialect = dialects[i];
	if (!dialect)
		return failure("no dialect '%s'; use ufr, metratec, gnetplus, duali or acg", name);

	for (unsigned int i = 0; i < count && !error; i++)
		if (is_address(assignments[i]))
			error = add_addressed(dialect, assignments[i] + strlen(ADDRESS_PREFIX),
					      list, &made);
	if (!made)
		list[made++] = reader_new(dialect, 0);
	for (unsigned int i = 0; i < count && !error; i++)
		for (unsigned int n = 0; n < made && !error && !is_address(assignments[i]); n++)
			error = setting_assign(list[n], assignments[i]);
	if (error) {
		readers_free(list, made);
		return error;
	}

	readers_free(readers, reader_count);
	line_discard();
	command_counts_clear();
	for (reader_count = 0; reader_count < made; reader_count++)
		readers[reader_count] = list[reader_count];
	return NULL;
}

bool reader_running(const struct reader *r)
{
	return !r->mute && !r->held && r->boot_done == NEVER;
}

void reader_receive(struct reader *r, uint8_t byte, uint64_t time)
{
	uint64_t pause = time - r->last_byte;

	r->exchange.stats[STAT_BYTES]++;
	if (!reader_running(r))
		return;
	if (pause > r->frame_timeout_ms * MSEC && r->dialect->stalled)
		r->dialect->stalled(r, pause);
	r->last_byte = time;
	if (reader_running(r))
		r->dialect->receive(r, byte);
}

/* The usual answer to a stall: what has come of the frame is forgotten. */
void reader_drop_frame(struct reader *r, uint64_t pause)
{
	if (r->frame.len)
		exchange_bad_frame(r);
	r->frame.len = 0;
}

void reader_reset(struct reader *r)
{
	r->boot_done = r->held ? NEVER : now() + r->boot_ms * MSEC;
	power_up(r);
}

void reader_sleep(struct reader *r, bool asleep)
{
	r->asleep = asleep;
	if (r->dialect->sleeps)
		field_switch(r, !asleep);
}

/* Runs the timers that are due, and returns when the next one is. */
uint64_t readers_run_timers(void)
{
	uint64_t time = now(), next = NEVER;

	for (unsigned int i = 0; i < reader_count; i++) {
		struct reader *r = readers[i];

		if (r->boot_done <= time) {
			r->boot_done = NEVER;
			if (r->dialect->booted)
				r->dialect->booted(r);
		}
		if (reader_running(r) && r->timer <= time) {
			r->timer = NEVER;
			r->dialect->timer(r);
		}
		if (r->exchange.babble_at <= time)
			exchange_babble(r);
		next = least(next, least(r->boot_done, r->exchange.babble_at));
		if (reader_running(r))
			next = least(next, r->timer);
	}
	return next;
}

/* Every write to non-volatile memory that the host causes comes through here. */
void reader_store(struct reader *r, void *cell, const void *data, size_t len)
{
	memcpy(cell, data, len);
	r->exchange.stats[STAT_EEPROM_WRITES]++;
}

void reader_store_byte(struct reader *r, unsigned int address, uint8_t value)
{
	reader_store(r, &r->eeprom[address], &value, 1);
}

void reader_store_key(struct reader *r, unsigned int slot, const uint8_t *key, size_t len)
{
	struct key_slot content = { .len = len };

	memcpy(content.key, key, len);
	reader_store(r, &r->desfire_slot[slot], &content, sizeof(content));
}

void readers_digest(uint64_t *digest)
{
	for (unsigned int i = 0; i < reader_count; i++) {
		const struct reader *r = readers[i];

		digest_add(digest, &r->baud, sizeof(r->baud));
		digest_add(digest, &r->address, sizeof(r->address));
		digest_add(digest, r->eeprom, sizeof(r->eeprom));
		if (r->dialect->volatile_slots)
			continue;
		digest_add(digest, r->classic_slot, sizeof(r->classic_slot));
		digest_add(digest, r->desfire_slot, sizeof(r->desfire_slot));
	}
}
