/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef FUZZ_PORT_H
#define FUZZ_PORT_H

#include "fuzz.h"

/*
 * A line whose replies come from the fuzzer. @reply is the last one, for the
 * owner to free. @echo is the last uFR command, which a reply has to repeat.
 */
struct rfid_port {
	struct input *in;
	u8 *reply;
	u32 baud;
	u8 echo;
};

#endif
