// SPDX-License-Identifier: GPL-2.0-only
/* What must hold for every framer, whatever the bytes. */
#include <stdlib.h>

#include "fuzz.h"

/* More than any dialect's frame, and less than any dialect's buffer. */
#define UNDECIDED_MAX	600
#define STREAM_MAX	4096

struct parsed {
	enum rfid_parse verdict;
	size_t used;
	bool sound;
	struct flat flat;
};

static void parse(const struct format *format, const u8 *bytes, size_t len, struct parsed *out)
{
	u64 frame[SEALED_MAX / sizeof(u64)];
	u8 *copy = exact_copy(bytes, len);

	out->flat.len = 0;
	out->verdict = format->parse(copy, len, &out->used, frame);
	if (out->verdict == RFID_PARSE_MORE)
		REQUIRE(len < UNDECIDED_MAX);
	else
		REQUIRE(out->used >= 1 && out->used <= len);
	out->sound = out->verdict == RFID_PARSE_FRAME && format->flatten(frame, &out->flat);
	free(copy);
}

/* A hash of the frames in a stream that arrives @step bytes at a time. */
static u32 frames_of(const struct format *format, const u8 *stream, size_t len, size_t step)
{
	size_t head = 0, tail = 0;
	struct parsed parsed;
	u32 hash = 0;

	while (tail < len) {
		tail = min(len, tail + step);
		for (; head < tail; head += parsed.used) {
			parse(format, stream + head, tail - head, &parsed);
			if (parsed.verdict == RFID_PARSE_MORE)
				break;
			if (parsed.verdict == RFID_PARSE_FRAME)
				hash = jhash(parsed.flat.bytes, parsed.flat.len, hash + 1);
		}
	}
	return hash;
}

/*
 * A flipped bit in a length or an end mark makes a frame of another size, which an
 * 8-bit checksum passes once in 256 times. The operations know what size to expect.
 */
static void check_flips(const struct format *format, u8 *sealed, size_t len, size_t bit,
			const struct parsed *sound)
{
	struct parsed flipped;

	sealed[bit / 8] ^= BIT(bit % 8);
	parse(format, sealed, len, &flipped);
	sealed[bit / 8] ^= BIT(bit % 8);
	if (flipped.sound && flipped.used == len)
		REQUIRE(flipped.flat.len == sound->flat.len &&
			!memcmp(flipped.flat.bytes, sound->flat.bytes, sound->flat.len));
}

static size_t add_frame(const struct format *format, struct input *in, u8 *sealed)
{
	size_t len = take(in, 1), at = take(in, 2);
	u8 payload[PAYLOAD_MAX];
	struct parsed parsed;

	take_bytes(in, payload, len);
	len = format->seal(sealed, payload, len);
	parse(format, sealed, len, &parsed);
	REQUIRE(parsed.sound && parsed.used == len);

	for (size_t bit = 0; format->checked && bit < 8; bit++)
		check_flips(format, sealed, len, at % len * 8 + bit, &parsed);
	return len;
}

/* The stream is sound frames, frames that are cut short, and raw bytes. */
void fuzz_framer(const struct format *format, struct input *in)
{
	size_t len = 0, step = 1 + take(in, 1) % 16;
	u8 stream[STREAM_MAX + SEALED_MAX];

	while (in->left && len < STREAM_MAX) {
		unsigned int kind = take(in, 1);
		size_t part = kind / 4;

		if (kind % 4 == 0)
			take_bytes(in, stream + len, part);
		else if (kind % 4 == 1)
			part = min(part, add_frame(format, in, stream + len));
		else
			part = add_frame(format, in, stream + len);
		len += part;
	}
	REQUIRE(frames_of(format, stream, len, step) == frames_of(format, stream, len, len));
}
