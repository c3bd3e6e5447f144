// SPDX-License-Identifier: GPL-2.0-only
/* 6 readers against 64, each on a line of its own and polling at the default rate. */
#include <sys/ioctl.h>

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

/* In microseconds. Asking the simulators costs time, so their rate is taken around the windows. */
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

static void attach_all(void)
{
	for (unsigned int i = 0; i < MANY; i++) {
		sims[i] = paced_sim();
		sim_do(sims[i], "card card classic-1k " UID4);
		readers[i] = attach_at(sims[i], sims[i]->line);
		set_polling(readers[i], 0);
		SYS(close(readers[i]->fd));
	}
}

/* Returns the bytes that each reader held. The ttys stay, with their buffers. */
static long detach_all(void)
{
	int discipline = N_TTY;
	long before;

	stop_polling(MANY);
	before = slab_bytes();
	for (unsigned int i = 0; i < MANY; i++)
		CHECK_OK(call(readers[i]->tty, TIOCSETD, &discipline));
	return (before - slab_bytes()) / MANY;
}

MEASURE(many_readers, EACH)
{
	long bytes, commands, threads, few_threads;
	unsigned int events = 0;
	struct reader *first;
	double few, many;

	sleep_ns(WORKERS_GONE);
	attach_all();
	first = reader_reopen(readers[0], O_RDWR);
	commands = one_poll(first).commands;
	reader_close(first);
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
	bytes = detach_all();
	row("6 readers and 64", "us a poll, 6|with 64|new threads, 6|with 64|events|bytes a reader",
	    "%.1f|%.1f|%ld|%ld|%u/%u|%ld", few, many, few_threads, threads, events,
	    2 * ROUNDS * MANY, bytes);
}
