/* SPDX-License-Identifier: GPL-2.0-only */
/* A tag, described in the same words by every tool. */
#ifndef COMMON_TAG_H
#define COMMON_TAG_H

#include <stdbool.h>

#include <linux/rfid.h>

const char *tag_type_name(unsigned int type);
bool tag_is_classic(const struct rfid_tag *tag);

/* Add the tag's members to the JSON object that is open. */
void tag_emit(const struct rfid_tag *tag);

/* Print "UID TYPE tag NUMBER" and end the line. */
void tag_print(const struct rfid_tag *tag);

#endif
