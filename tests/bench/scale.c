// SPDX-License-Identifier: GPL-2.0-only
/* 6 readers against 64, each on a line of its own and polling at the default rate. */
#include "kernel.h"
#include "monitor.h"

#define FEW		6
#define MANY		64
#define ROUNDS		2
#define WINDOWS		3
#define WINDOW		(600 * MSEC)
/* A workqueue's threads end after five idle minutes. */
#define WORKERS_GONE	(310 * SEC)

static struct sim *sims[MANY];
static struct reader *readers[MANY];

static long commands_of(unsigned int count)
{
	long total = 0;

	for (unsigned int i = 0; i < count; i++)
		total += sim_stat(sims[i], "commands");
	return total;
}

/* The readers start evenly over a poll period, as unrelated ones would on average. */
static void start_polling(unsigned int count)
{
	int64_t start = now_ns();

	for (unsigned int i = 0; i < count; i++) {
		sleep_until(start + POLL_MS * MSEC * i / count);
		set_polling(readers[i], POLL_MS);
	}
}

static void stop_polling(unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		set_polling(readers[i], 0);
}

/* In microseconds. Polls are counted from before the window to after it, so it is timed twice. */
static double cpu_per_poll(unsigned int count, long commands_per_poll)
{
	struct samples shares = {};
	int64_t start = now_ns();
	long commands = commands_of(count);
	double polls_per_ns;

	for (int i = 0; i < WINDOWS; i++) {
		int64_t spent = cpu_spent(sims, count);

		sleep_ns(WINDOW);
		sample(&shares, cpu_spent(sims, count) - spent);
	}
	polls_per_ns = 1.0 / (double)(now_ns() - start) / (double)commands_per_poll;
	polls_per_ns *= (double)(commands_of(count) - commands);
	return (double)median(&shares) / (polls_per_ns * WINDOW) / USEC;
}

/* Every card moves at once. Returns the lines that rfid-mon printed: one a reader, or it fails. */
static unsigned int move_all(const char *move, const char *event)
{
	bool seen[MANY] = {};
	unsigned int lines;

	for (unsigned int i = 0; i < MANY; i++)
		sim_do(sims[i], "%s card", move);
	for (lines = 0; lines < MANY; lines++) {
		unsigned int index = monitor_expect(event), i = 0;

		while (readers[i]->info.index != index)
			CHECK(++i < MANY);
		CHECK(!seen[i]);
		seen[i] = true;
	}
	return lines;
}

/* Returns the bytes that each reader added. The ttys are open beforehand: they are not ours. */
static long attach_all(void)
{
	long before;

	for (unsigned int i = 0; i < MANY; i++) {
		sims[i] = paced_sim();
		sim_do(sims[i], "card card classic-1k " UID4);
	}
	before = slab_bytes();
	for (unsigned int i = 0; i < MANY; i++) {
		readers[i] = attach_at(sims[i], sims[i]->line);
		set_polling(readers[i], 0);
		SYS(close(readers[i]->fd));
	}
	return (slab_bytes() - before) / MANY;
}

MEASURE(many_readers, EACH)
{
	long bytes, commands, threads, few_threads;
	unsigned int events = 0;
	double few, many;

	sleep_ns(WORKERS_GONE);
	bytes = attach_all();
	commands = one_poll(reader_reopen(readers[0], O_RDWR)).commands;
	monitor_start(MANY);
	threads = thread_count();

	start_polling(FEW);
	few = cpu_per_poll(FEW, commands);
	few_threads = thread_count() - threads;
	stop_polling(FEW);
	start_polling(MANY);
	many = cpu_per_poll(MANY, commands);
	threads = thread_count() - threads;

	for (int round = 0; round < ROUNDS; round++) {
		events += move_all("place", "arrived");
		events += move_all("remove", "removed");
	}
	row("6 readers and 64", "us a poll, 6|with 64|new threads, 6|with 64|events|KiB a reader",
	    "%.1f|%.1f|%ld|%ld|%u/%u|%.1f", few, many, few_threads, threads, events,
	    2 * ROUNDS * MANY, (double)bytes / 1024);
}
