// SPDX-License-Identifier: GPL-2.0-only
/*
 * Whose turn it is with a reader. Requests and polls stand in one queue, so a
 * request waits behind at most one poll and neither can starve the other. While
 * a file has the claim, only its requests leave the queue.
 */
#include <linux/sched/signal.h>

#include "core/core.h"

static struct rfid_dev *rfid_turn_dev(struct rfid_turn *turn)
{
	return container_of(turn, struct rfid_dev, turn);
}

static void rfid_turn_pass_on(struct rfid_turn *turn)
{
	struct rfid_waiter *waiter;

	lockdep_assert_held(&turn->lock);
	if (turn->busy || turn->closed)
		return;

	list_for_each_entry(waiter, &turn->queue, node) {
		if (turn->claimant && waiter->client != turn->claimant)
			continue;

		list_del_init(&waiter->node);
		waiter->granted = true;
		waiter->claim = turn->claimant ? turn->claims : 0;
		turn->busy = true;
		if (waiter->client)
			wake_up_all(&turn->wait);
		else
			mod_delayed_work(rfid_wq, &rfid_turn_dev(turn)->poll.work, 0);
		return;
	}
}

static void rfid_claim_end(struct rfid_turn *turn)
{
	struct rfid_dev *dev = rfid_turn_dev(turn);

	turn->claimant = NULL;
	rfid_turn_pass_on(turn);
	wake_up_all(&turn->wait);

	/* The poller aborts a transaction that the claim left open. */
	if (!turn->closed)
		mod_delayed_work(rfid_wq, &dev->poll.work, 0);
}

static void rfid_claim_check(struct rfid_turn *turn)
{
	if (turn->claimant && time_after_eq(jiffies, turn->claim_end)) {
		turn->claimant->expired = true;
		rfid_claim_end(turn);
	}
}

static void rfid_claim_expire(struct work_struct *work)
{
	struct rfid_turn *turn = container_of(work, struct rfid_turn, expiry.work);

	spin_lock_bh(&turn->lock);
	rfid_claim_check(turn);
	spin_unlock_bh(&turn->lock);
}

void rfid_turn_init(struct rfid_turn *turn)
{
	spin_lock_init(&turn->lock);
	init_waitqueue_head(&turn->wait);
	INIT_LIST_HEAD(&turn->queue);
	INIT_LIST_HEAD(&turn->poller.node);
	INIT_DELAYED_WORK(&turn->expiry, rfid_claim_expire);
}

/* 0 if the turn has come, 1 to go on waiting, or why it will not come. */
static int rfid_turn_verdict(struct rfid_turn *turn, struct rfid_waiter *waiter, bool nonblock)
{
	int ret = 1;

	spin_lock_bh(&turn->lock);
	rfid_claim_check(turn);
	if (turn->closed)
		ret = -ENODEV;
	else if (waiter->client->expired && !waiter->claiming)
		ret = -ETIME;
	else if (waiter->granted)
		ret = 0;
	else if (nonblock && turn->claimant && turn->claimant != waiter->client)
		ret = -EAGAIN;
	spin_unlock_bh(&turn->lock);
	return ret;
}

/* Nothing has been sent yet, so a signal may restart the system call. */
int rfid_turn_take(struct rfid_waiter *waiter, bool nonblock)
{
	struct rfid_turn *turn = &waiter->client->dev->turn;
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	int ret;

	spin_lock_bh(&turn->lock);
	list_add_tail(&waiter->node, &turn->queue);
	rfid_turn_pass_on(turn);
	spin_unlock_bh(&turn->lock);

	add_wait_queue(&turn->wait, &wait);
	while ((ret = rfid_turn_verdict(turn, waiter, nonblock)) > 0) {
		if (signal_pending(current)) {
			ret = -ERESTARTSYS;
			break;
		}
		wait_woken(&wait, TASK_INTERRUPTIBLE, MAX_SCHEDULE_TIMEOUT);
	}
	remove_wait_queue(&turn->wait, &wait);
	if (!ret)
		return 0;

	spin_lock_bh(&turn->lock);
	list_del(&waiter->node);
	if (waiter->granted) {
		turn->busy = false;
		rfid_turn_pass_on(turn);
	}
	spin_unlock_bh(&turn->lock);
	return ret;
}

/* Never waits: if it fails, the poll work runs again when its turn has come. */
bool rfid_turn_take_for_poll(struct rfid_dev *dev)
{
	struct rfid_turn *turn = &dev->turn;
	bool taken = true;

	spin_lock_bh(&turn->lock);
	if (turn->poller.granted) {
		turn->poller.granted = false;
	} else if (!turn->busy && !turn->claimant) {
		turn->busy = true;
	} else {
		if (list_empty(&turn->poller.node))
			list_add_tail(&turn->poller.node, &turn->queue);
		taken = false;
	}
	turn->polling = taken;
	spin_unlock_bh(&turn->lock);
	return taken;
}

void rfid_turn_give(struct rfid_dev *dev)
{
	spin_lock_bh(&dev->turn.lock);
	if (dev->turn.polling)
		wake_up_all(&dev->turn.wait);
	dev->turn.polling = false;
	dev->turn.busy = false;
	rfid_turn_pass_on(&dev->turn);
	spin_unlock_bh(&dev->turn.lock);
}

static bool rfid_turn_is_polling(struct rfid_turn *turn)
{
	bool polling;

	spin_lock_bh(&turn->lock);
	polling = turn->polling;
	spin_unlock_bh(&turn->lock);
	return polling;
}

/* Wait for the end of a poll that is under way. */
int rfid_turn_await_poll(struct rfid_dev *dev)
{
	return wait_event_interruptible(dev->turn.wait, !rfid_turn_is_polling(&dev->turn));
}

/* Run the poll work no later than @delay jiffies from now. */
void rfid_turn_schedule_poll(struct rfid_dev *dev, unsigned long delay)
{
	struct delayed_work *work = &dev->poll.work;

	spin_lock_bh(&dev->turn.lock);
	if (!dev->turn.closed && !queue_delayed_work(rfid_wq, work, delay) &&
	    (!delay || (timer_pending(&work->timer) &&
			time_before(jiffies + delay, work->timer.expires))))
		mod_delayed_work(rfid_wq, work, delay);
	spin_unlock_bh(&dev->turn.lock);
}

/* Send all waiters away, and stop the reader's work for good. */
void rfid_turn_close(struct rfid_dev *dev)
{
	spin_lock_bh(&dev->turn.lock);
	dev->turn.closed = true;
	spin_unlock_bh(&dev->turn.lock);
	wake_up_all(&dev->turn.wait);

	cancel_delayed_work_sync(&dev->turn.expiry);
	cancel_delayed_work_sync(&dev->poll.work);
}

int rfid_claim(struct rfid_client *client, unsigned int ms, bool nonblock)
{
	struct rfid_waiter waiter = { .client = client, .claiming = true };
	struct rfid_turn *turn = &client->dev->turn;
	unsigned long timeout = msecs_to_jiffies(ms) + 1;
	int err;

	err = rfid_turn_take(&waiter, nonblock);
	if (err)
		return err;

	spin_lock_bh(&turn->lock);
	if (turn->closed) {
		err = -ENODEV;
	} else if (waiter.claim) {
		/* It passed the queue on its old claim, even if that has just run out. */
		err = -EALREADY;
	} else {
		client->expired = false;
		turn->claimant = client;
		turn->claims++;
		turn->claim_end = jiffies + timeout;
		mod_delayed_work(rfid_wq, &turn->expiry, timeout);
	}
	spin_unlock_bh(&turn->lock);

	/* Those who are non-blocking now have a reason to leave the queue. */
	wake_up_all(&turn->wait);
	rfid_turn_give(client->dev);
	return err;
}

int rfid_release(struct rfid_client *client)
{
	struct rfid_turn *turn = &client->dev->turn;
	int err = 0;

	spin_lock_bh(&turn->lock);
	if (turn->claimant == client) {
		cancel_delayed_work(&turn->expiry);
		rfid_claim_end(turn);
	} else if (!client->expired) {
		err = -ENOLCK;
	}
	client->expired = false;
	spin_unlock_bh(&turn->lock);
	return err;
}

/* A number that names the claim in force, or 0 if there is none. */
u64 rfid_current_claim(struct rfid_dev *dev)
{
	u64 claim;

	spin_lock_bh(&dev->turn.lock);
	claim = dev->turn.claimant ? dev->turn.claims : 0;
	spin_unlock_bh(&dev->turn.lock);
	return claim;
}
