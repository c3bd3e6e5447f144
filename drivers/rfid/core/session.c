// SPDX-License-Identifier: GPL-2.0-only
/*
 * What is selected and authenticated. The session vouches only for what is
 * certain; anything doubtful forgets it, and the next request starts afresh.
 */
#include <linux/slab.h>

#include "core/core.h"

void rfid_session_drop_held(struct rfid_dev *dev)
{
	kfree_sensitive(dev->held);
	dev->held = NULL;
}

/*
 * A transaction that was open cannot be committed after this: the next request
 * selects its application first, and that makes the card abort.
 */
void rfid_session_forget(struct rfid_dev *dev)
{
	memzero_explicit(&dev->session, sizeof(dev->session));
	rfid_session_drop_held(dev);
}

/* Is @scope open, and with this very key? Nobody gets another key's rights. */
bool rfid_session_is_open(struct rfid_dev *dev, u32 scope, const struct rfid_key *key)
{
	const struct rfid_session *session = &dev->session;

	return session->open && session->scope == scope && session->key == rfid_key_digest(key);
}

void rfid_session_opened(struct rfid_dev *dev, u32 scope, const struct rfid_key *key)
{
	memset(dev->session.files, 0, sizeof(dev->session.files));
	dev->session.unlisted = false;
	dev->session.open = true;
	dev->session.scope = scope;
	dev->session.key = rfid_key_digest(key);
}

/* Abort a transaction that has outlived its claim. */
void rfid_session_tidy(struct rfid_dev *dev)
{
	static const struct rfid_key no_key;
	const struct rfid_app app = { .aid = dev->session.scope, .key = &no_key };

	if (!dev->held || dev->held_claim == rfid_current_claim(dev))
		return;

	rfid_op(dev, dev->dialect->desfire->end, &app, false);
	rfid_session_forget(dev);
}
