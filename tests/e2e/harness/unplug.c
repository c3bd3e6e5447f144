// SPDX-License-Identifier: GPL-2.0-only
#include <poll.h>

#include "classic.h"
#include "unplug.h"

pid_t start_doomed_request(struct reader *r)
{
	uint8_t data[BLOCK];
	pid_t pid;

	/* The reader answers everything but this, so the driver never gives it up. */
	sim_do(r->sim, "stats clear");
	sim_do(r->sim, "fault lost on read times 100000");
	pid = child();
	if (!pid) {
		int ret;

		do {
			ret = read_blocks(r, 4, 1, data);
		} while (ret == -ETIMEDOUT);
		CHECK_EQ(ret, -ENODEV);
		_exit(0);
	}
	WAIT_FOR(sim_stat(r->sim, "faults"));
	return pid;
}

void check_gone(struct reader *r)
{
	struct pollfd hangup = { .fd = r->fd };
	struct rfid_event event;
	struct rfid_info info;
	uint8_t data[BLOCK];

	expect_event(r, RFID_EVENT_TAG_REMOVED);
	expect_event(r, RFID_EVENT_READER_REMOVED);
	CHECK_EQ(status_of(read(r->fd, &event, sizeof(event))), -ENODEV);
	CHECK(SYS(poll(&hangup, 1, 0)) && (hangup.revents & POLLHUP));
	CHECK_EQ(call(r->fd, RFID_IOC_GET_INFO, &info), -ENODEV);
	CHECK_EQ(read_blocks(r, 4, 1, data), -ENODEV);
	CHECK_EQ(reader_claim(r, 0), -ENODEV);
}
