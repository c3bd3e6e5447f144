/* SPDX-License-Identifier: GPL-2.0-only */
/* Type A frames and ISO/IEC 14443-4, for the readers that pass the host's bytes to the card. */
#ifndef SIM_CARD_FRAMES_H
#define SIM_CARD_FRAMES_H

#include "field.h"

#define SAK_ISO_DEP	0x20

enum card_result field_frame(struct reader *r, const uint8_t *frame, size_t len, struct buf *out);
bool field_rats(struct reader *r, struct buf *ats);
bool field_deselect(struct reader *r);
struct card *field_iso_dep(struct reader *r);

#endif
