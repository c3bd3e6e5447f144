// SPDX-License-Identifier: GPL-2.0-only
/*
 * Putting readers on a port: those that firmware declares, and those that have
 * to be found by trying dialects, rates and addresses.
 */
#include <linux/bitmap.h>
#include <linux/jiffies.h>
#include <linux/sched/signal.h>

#include "core/core.h"
#include "dialect/list.h"

/* Patience with one probe: when most are in vain, and when the dialect is named. */
#define RFID_PROBE_AUTO_MS	150
#define RFID_PROBE_NAMED_MS	400

/* Time for a reader to give up on a frame that earlier probes seemed to begin. */
#define RFID_PROBE_REST_MS	700

#define RFID_BAUD_MIN		1200
#define RFID_ADDRESSES		256

/**
 * struct rfid_search - the search for readers on a line
 * @port: the line
 * @want: what the caller asked for, and the addresses that a scan found
 * @only: the dialect, if it was named
 * @found: the dialect that answered
 * @settable: the UART has taken at least one of the rates
 */
struct rfid_search {
	struct rfid_port *port;
	struct rfid_attach *want;
	const struct rfid_dialect *only;
	const struct rfid_dialect *found;
	bool settable;
};

/* Which rates of which dialects one pass of the search tries */
enum rfid_pass {
	RFID_PASS_NONE,
	RFID_PASS_FIRST_RATE,
	RFID_PASS_FACTORY_RATES,
	RFID_PASS_ALL_RATES,
};

static int rfid_check_addresses(const struct rfid_dialect *dialect, const u8 *addresses,
				unsigned int count)
{
	unsigned int i;

	if (count && !dialect->max_address)
		return -EOPNOTSUPP;
	for (i = 0; i < count; i++)
		if (!addresses[i] || addresses[i] > dialect->max_address ||
		    memchr(addresses, addresses[i], i))
			return -EINVAL;
	return 0;
}

/* 1 if a reader answers at @address, 0 if none does, or a negative errno. */
static int rfid_probe(struct rfid_port *port, const struct rfid_dialect *dialect, u8 address)
{
	struct rfid_dev *dev;
	int err;

	if (signal_pending(current))
		return -EINTR;
	dev = rfid_dev_create(port, dialect, address);
	if (!dev)
		return -ENOMEM;

	err = dialect->sync(&dev->reader);
	put_device(&dev->device);
	return rfid_fatal_error(err) ? err : !err;
}

static int rfid_probe_scan(struct rfid_search *search, const struct rfid_dialect *dialect)
{
	DECLARE_BITMAP(candidates, RFID_ADDRESSES) = {};
	struct rfid_attach *want = search->want;
	struct rfid_dev *dev;
	unsigned int address;
	int ret;

	dev = rfid_dev_create(search->port, dialect, 0);
	if (!dev)
		return -ENOMEM;
	ret = dialect->discover(&dev->reader, candidates);
	put_device(&dev->device);
	if (rfid_fatal_error(ret))
		return ret;

	address = 1;
	for_each_set_bit_from(address, candidates, dialect->max_address + 1) {
		ret = rfid_probe(search->port, dialect, address);
		if (ret < 0)
			return ret;
		if (ret && want->count == RFID_READERS_MAX)
			return -E2BIG;
		if (ret)
			want->addresses[want->count++] = address;
	}
	return !!want->count;
}

static int rfid_probe_rate(struct rfid_search *search, const struct rfid_dialect *dialect,
			   u32 baud)
{
	struct rfid_attach *want = search->want;
	unsigned int i = 0;
	int ret;

	ret = rfid_port_resize(search->port, dialect->rx_size) ?:
	      rfid_port_set_baud(search->port, baud);
	if (ret)
		return ret == -ERANGE ? 0 : ret;
	search->settable = true;

	if (want->flags & RFID_F_SCAN)
		ret = rfid_probe_scan(search, dialect);
	else
		do {
			ret = rfid_probe(search->port, dialect, want->addresses[i]);
		} while (!ret && ++i < want->count);

	if (ret > 0)
		search->found = dialect;
	return ret;
}

static bool rfid_search_includes(struct rfid_search *search, const struct rfid_dialect *dialect)
{
	struct rfid_attach *want = search->want;

	if (search->only && dialect != search->only)
		return false;
	if (want->flags & RFID_F_SCAN)
		return dialect->discover;
	return !rfid_check_addresses(dialect, want->addresses, want->count);
}

/* Try the dialects that RTS resets, or the others. */
static int rfid_search_pass(struct rfid_search *search, bool rts_resets, enum rfid_pass pass)
{
	const struct rfid_dialect *dialect;
	unsigned int n, i, first, end;
	int ret = 0;

	for (n = 0; pass && !ret && (dialect = rfid_dialect_at(n)); n++) {
		if (dialect->rts_resets != rts_resets || !rfid_search_includes(search, dialect))
			continue;

		if (pass == RFID_PASS_ALL_RATES)
			ret = rfid_port_pause(search->port, msecs_to_jiffies(RFID_PROBE_REST_MS));

		first = pass == RFID_PASS_FACTORY_RATES && !rts_resets;
		end = pass == RFID_PASS_FIRST_RATE ? 1 :
		      pass == RFID_PASS_FACTORY_RATES ? dialect->factory_rates : RFID_RATES_MAX;
		if (search->want->baud)
			end = 1;
		for (i = first; i < end && dialect->rates[i] && !ret; i++)
			ret = rfid_probe_rate(search, dialect,
					      search->want->baud ?: dialect->rates[i]);
	}
	return ret;
}

static unsigned int rfid_search_boot_ms(struct rfid_search *search)
{
	const struct rfid_dialect *dialect;
	unsigned int n, ms = 0;

	for (n = 0; (dialect = rfid_dialect_at(n)); n++)
		if (dialect->rts_resets && rfid_search_includes(search, dialect))
			ms = max(ms, dialect->boot_ms);
	return ms;
}

/*
 * Set RTS, and try the readers that it may have let out of reset. While those
 * start, try the others.
 */
static int rfid_search_with_rts(struct rfid_search *search, bool asserted, enum rfid_pass others,
				enum rfid_pass resettable)
{
	unsigned int boot_ms = rfid_search_boot_ms(search);
	unsigned long booted = jiffies + msecs_to_jiffies(boot_ms);
	struct rfid_port *port = search->port;
	bool has_rts = boot_ms && !rfid_port_set_rts(port, asserted);
	int ret = 0;

	/* Without RTS nothing has to start, and one sense is as good as the other. */
	if (!has_rts && !asserted)
		ret = rfid_search_pass(search, true, resettable);
	if (!ret)
		ret = rfid_search_pass(search, false, others);
	if (ret || !has_rts)
		return ret;

	return rfid_port_pause(port, max_t(long, booted - jiffies, 0)) ?:
	       rfid_search_pass(search, true, resettable);
}

static int rfid_search(struct rfid_search *search)
{
	struct rfid_port *port = search->port;
	int ret;

	port->reply_ms = search->only ? RFID_PROBE_NAMED_MS : RFID_PROBE_AUTO_MS;
	ret = rfid_search_with_rts(search, false, RFID_PASS_FIRST_RATE, RFID_PASS_FACTORY_RATES) ?:
	      rfid_search_with_rts(search, true, RFID_PASS_FACTORY_RATES, RFID_PASS_FACTORY_RATES);
	if (!ret && search->settable)
		ret = rfid_search_with_rts(search, false, RFID_PASS_ALL_RATES,
					   RFID_PASS_ALL_RATES) ?:
		      rfid_search_with_rts(search, true, RFID_PASS_NONE, RFID_PASS_ALL_RATES);
	port->reply_ms = RFID_REPLY_MS;

	/* Leave RTS as opening the tty set it; some converters draw power from it. */
	if (!search->found || !search->found->rts_resets)
		rfid_port_set_rts(port, true);

	if (ret)
		return min(ret, 0);
	return search->settable ? -ETIMEDOUT : -ERANGE;
}

/* Make contact before the reader is announced, so that it appears ready for use. */
static int rfid_greet(struct rfid_dev *dev, unsigned int attempts)
{
	int err;

	do {
		err = rfid_link_sync(dev) ?: rfid_link_identify(dev);
	} while (rfid_link_error(err) && --attempts);

	if (err)
		dev->link.synced = false;
	else
		dev->info.state |= RFID_STATE_ONLINE;
	return err;
}

static int rfid_attach_readers(struct rfid_port *port, const struct rfid_dialect *dialect,
			       struct rfid_attach *want)
{
	unsigned int count = want->count ?: 1, made, i;
	struct rfid_dev *devs[RFID_READERS_MAX];
	int err = 0;

	for (made = 0; made < count && !err; made++) {
		devs[made] = rfid_dev_create(port, dialect, want->addresses[made]);
		if (!devs[made]) {
			err = -ENOMEM;
			break;
		}
		err = rfid_greet(devs[made], count == 1 ? 3 : 1);
		if (!err)
			want->online |= BIT(made);
		else if (rfid_link_error(err) && count > 1)
			err = 0;
	}

	for (i = 0; i < made; i++) {
		err = err ?: rfid_dev_add(devs[i]);
		if (err)
			put_device(&devs[i]->device);
		else
			want->readers[i] = devs[i]->index;
	}

	strscpy_pad(want->dialect, dialect->name, sizeof(want->dialect));
	want->baud = port->baud;
	want->count = count;
	return err;
}

static int rfid_search_prepare(struct rfid_search *search)
{
	struct rfid_attach *want = search->want;
	const struct rfid_dialect *dialect;
	unsigned int n;

	if (want->flags & ~RFID_F_SCAN || want->count > RFID_READERS_MAX ||
	    (want->flags && want->count) || !memchr(want->dialect, 0, sizeof(want->dialect)) ||
	    memchr_inv(want->addresses + want->count, 0, RFID_READERS_MAX - want->count))
		return -EINVAL;
	if (want->baud && want->baud < RFID_BAUD_MIN)
		return -ERANGE;

	want->online = 0;
	memset(want->readers, 0, sizeof(want->readers));

	for (n = 0; (dialect = rfid_dialect_at(n)); n++) {
		if (want->dialect[0] ? !strcmp(want->dialect, dialect->name) :
				       rfid_search_includes(search, dialect))
			break;
	}
	if (!dialect)
		return want->dialect[0] ? -ENOENT : want->count ? -EINVAL : -EOPNOTSUPP;
	if (!want->dialect[0])
		return 0;

	search->only = dialect;
	if (want->flags && !search->only->discover)
		return -EOPNOTSUPP;
	return rfid_check_addresses(search->only, want->addresses, want->count);
}

/**
 * rfid_port_attach() - find the readers on a line, and add them
 * @port: the line
 * @attach: from userspace, and not yet checked
 *
 * Return: 0, or an errno as &struct rfid_attach describes.
 */
int rfid_port_attach(struct rfid_port *port, struct rfid_attach *attach)
{
	struct rfid_search search = { .port = port, .want = attach };
	int err;

	err = rfid_search_prepare(&search);
	if (err)
		return err;
	if (mutex_lock_interruptible(&port->lock))
		return -ERESTARTSYS;

	if (list_empty(&port->readers))
		err = rfid_search(&search) ?: rfid_attach_readers(port, search.found, attach);
	else
		err = -EBUSY;
	mutex_unlock(&port->lock);
	return err;
}

/**
 * rfid_port_declare() - add the readers that firmware says are on a line
 * @port: the line
 * @dialect: theirs
 * @baud: the line's rate
 * @addresses: of the readers on a shared line
 * @count: entries in @addresses, or 0 for a lone reader
 *
 * Nothing is sent here: each reader is offline until polling has reached it.
 *
 * Return: 0, or a negative errno. Some readers may have been added even then.
 */
int rfid_port_declare(struct rfid_port *port, const struct rfid_dialect *dialect, u32 baud,
		      const u8 *addresses, unsigned int count)
{
	struct rfid_dev *dev;
	unsigned int i;
	int err;

	if (baud < RFID_BAUD_MIN)
		return -ERANGE;

	mutex_lock(&port->lock);
	err = rfid_check_addresses(dialect, addresses, count) ?:
	      rfid_port_resize(port, dialect->rx_size) ?: rfid_port_set_baud(port, baud);
	if (!err && dialect->rts_resets)
		port->rts_unsure = !rfid_port_set_rts(port, false);

	for (i = 0; !err && i < (count ?: 1); i++) {
		dev = rfid_dev_create(port, dialect, count ? addresses[i] : 0);
		if (!dev) {
			err = -ENOMEM;
			break;
		}
		if (port->rts_unsure)
			dev->poll.retry_at += msecs_to_jiffies(dialect->boot_ms);
		err = rfid_dev_add(dev);
		if (err)
			put_device(&dev->device);
	}
	mutex_unlock(&port->lock);
	return err;
}
