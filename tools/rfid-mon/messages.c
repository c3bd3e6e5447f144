// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "common/util.h"
#include "mon.h"

void messages_add(struct messages *list, const struct message *message)
{
	if (list->count == list->room) {
		size_t room = list->room ? 2 * list->room : 16;
		struct message *at = reallocarray(list->at, room, sizeof(*at));

		if (!at) {
			complain("out of memory");
			exit(STATUS_FAILED);
		}
		list->at = at;
		list->room = room;
	}
	list->at[list->count++] = *message;
}

void messages_remove(struct messages *list, struct message *message)
{
	list->count--;
	memmove(message, message + 1, (list->at + list->count - message) * sizeof(*message));
}

void messages_free(struct messages *list)
{
	free(list->at);
	*list = (struct messages){ };
}
