// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/mfc.h"
#include "keys.h"

struct candidate {
	struct rfid_key key;
	uint64_t sectors;	/* those for which a file names this key */
};

/* The key that worked last stands first. */
static struct candidate *candidates;
static size_t count;

static void add_option(enum option_id id, const char *what, unsigned int type)
{
	if (option[id])
		arg_key(option[id], what, type, false, &candidates[count++].key);
}

void keys_load(void)
{
	if (candidates)
		return;
	candidates = calloc(2, sizeof(*candidates));
	if (!candidates)
		die_errno(ENOMEM);
	add_option(OPT_KEY_A, "--key-a", RFID_KEY_A);
	add_option(OPT_KEY_B, "--key-b", RFID_KEY_B);
}

bool keys_given(void)
{
	keys_load();
	return count;
}

void keys_require(void)
{
	if (!keys_given())
		die(STATUS_USAGE,
		    "a Classic card needs a key: give --key-a KEY, --key-b KEY or --keys FILE (on a new card, both keys are twelve F)");
}

void keys_forget(void)
{
	if (candidates)
		explicit_bzero(candidates, count * sizeof(*candidates));
	free(candidates);
	candidates = NULL;
	count = 0;
}

static void move_to_front(size_t index)
{
	struct candidate winner = candidates[index];

	memmove(candidates + 1, candidates, index * sizeof(*candidates));
	candidates[0] = winner;
	explicit_bzero(&winner, sizeof(winner));
}

static bool is_eligible(const struct candidate *candidate, unsigned int sector, unsigned int by,
			bool named)
{
	return (by & (candidate->key.type == RFID_KEY_A ? MFC_BY_A : MFC_BY_B)) &&
	       named == (sector < ANY_SECTOR && (candidate->sectors & BIT_ULL(sector)));
}

int keys_try(unsigned long code, struct rfid_request *req, unsigned int sector, unsigned int by)
{
	struct rfid_result refusal = { };
	int refused = EKEYREJECTED;

	req->tag = device_tag()->id;
	/* The keys that a file names for this very sector go before all others. */
	for (size_t turn = 0; turn < 2 * count; turn++) {
		size_t index = turn % count;
		int error;

		if (!is_eligible(&candidates[index], sector, by, turn < count))
			continue;
		req->key = candidates[index].key;
		req->result = (struct rfid_result){ };
		error = device_ioctl(code, req);

		/* Only a refusal that is known to have changed nothing leads to another try. */
		if (!error_is_refusal(error) || req->result.done ||
		    req->result.outcome != RFID_NOT_APPLIED) {
			if (!error || req->result.done)
				move_to_front(index);
			return error;
		}
		/* A right key that lacks the right says more than any wrong one. */
		if (refused != EACCES) {
			refused = error;
			refusal = req->result;
		}
	}
	req->result = refusal;
	return refused;
}

int classic_request(unsigned long code, struct rfid_request *req, unsigned int sector)
{
	keys_require();
	return keys_try(code, req, sector, MFC_BY_A | MFC_BY_B);
}
