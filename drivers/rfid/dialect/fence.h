/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * For dialects whose replies all look alike: tell the answer to the version
 * request from a late reply by remembering what that answer was.
 */
#ifndef RFID_DIALECT_FENCE_H
#define RFID_DIALECT_FENCE_H

#include <linux/jhash.h>

/**
 * struct rfid_fence - the answer that ends a sync
 * @hash: of that answer
 * @known: it has been heard
 * @stranger: another answer was heard during this sync
 */
struct rfid_fence {
	u32 hash;
	bool known;
	bool stranger;
};

static inline bool rfid_fence_reached(struct rfid_fence *fence, const u8 *answer, size_t len)
{
	u32 hash = jhash(answer, len, 0);

	fence->stranger = fence->known && hash != fence->hash;
	if (fence->stranger)
		return false;

	fence->hash = hash;
	fence->known = true;
	return true;
}

/* If the last word before the silence was another, this may be another reader. */
static inline void rfid_fence_missed(struct rfid_fence *fence)
{
	if (fence->stranger)
		fence->known = false;
	fence->stranger = false;
}

#endif
