// SPDX-License-Identifier: GPL-2.0-only
/*
 * The line discipline, for ports that firmware does not describe: USB adapters
 * and ptys. The tty layer keeps open and close apart from everything else here.
 */
#include <linux/capability.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/rfid.h>
#include <linux/tty.h>
#include <linux/uaccess.h>

#include "api/api.h"
#include "compat.h"
#include "dialect/list.h"
#include "transport/transport.h"

static int rfid_ldisc_number = N_DEVELOPMENT;
module_param_named(ldisc, rfid_ldisc_number, int, 0444);
MODULE_PARM_DESC(ldisc, "Number of the line discipline (default 29)");

static ssize_t rfid_ldisc_write(void *line, const u8 *buf, size_t len)
{
	struct tty_struct *tty = line;

	set_bit(TTY_DO_WRITE_WAKEUP, &tty->flags);
	return tty->ops->write(tty, buf, len);
}

static u32 rfid_ldisc_set_baud(void *line, u32 baud)
{
	struct tty_struct *tty = line;
	struct ktermios termios;

	down_read(&tty->termios_rwsem);
	termios = tty->termios;
	up_read(&tty->termios_rwsem);

	termios.c_iflag = IGNBRK | IGNPAR;
	termios.c_oflag = 0;
	termios.c_lflag = 0;
	termios.c_cflag = CS8 | CREAD | CLOCAL | (termios.c_cflag & HUPCL);
	tty_termios_encode_baud_rate(&termios, baud, baud);

	tty_wait_until_sent(tty, msecs_to_jiffies(RFID_FLUSH_MS));
	tty_set_termios(tty, &termios);
	return tty_get_baud_rate(tty);
}

static int rfid_ldisc_set_rts(void *line, bool asserted)
{
	struct tty_struct *tty = line;

	if (!tty->ops->tiocmset)
		return -EOPNOTSUPP;
	return tty->ops->tiocmset(tty, asserted ? TIOCM_RTS : 0, asserted ? 0 : TIOCM_RTS);
}

static const struct rfid_transport rfid_ldisc_transport = {
	.write = rfid_ldisc_write,
	.set_baud = rfid_ldisc_set_baud,
	.set_rts = rfid_ldisc_set_rts,
};

static int rfid_ldisc_open(struct tty_struct *tty)
{
	if (!capable(CAP_NET_ADMIN))
		return -EPERM;
	/* A pty's master has no settings of its own, and a console is no line. */
	if (!tty->ops->write || tty->driver->type == TTY_DRIVER_TYPE_CONSOLE ||
	    (tty->driver->type == TTY_DRIVER_TYPE_PTY && tty->driver->subtype == PTY_TYPE_MASTER))
		return -EOPNOTSUPP;

	tty->disc_data = rfid_port_create(&rfid_ldisc_transport, tty, tty->dev);
	if (!tty->disc_data)
		return -ENOMEM;

	/* The port takes every byte at once, and drops what it has no room for. */
	tty->receive_room = INT_MAX;
	tty_driver_flush_buffer(tty);
	return 0;
}

static void rfid_ldisc_close(struct tty_struct *tty)
{
	struct rfid_port *port = tty->disc_data;

	rfid_port_remove(port);
	clear_bit(TTY_DO_WRITE_WAKEUP, &tty->flags);
	tty->disc_data = NULL;
	rfid_port_put(port);
}

/* Closing follows, but has to wait for an attach that this cuts short. */
static void rfid_ldisc_hangup(struct tty_struct *tty)
{
	rfid_port_hangup(tty->disc_data);
}

static void rfid_ldisc_receive(struct tty_struct *tty, const u8 *buf,
			       const rfid_tty_flag_t *flags, rfid_tty_count_t len)
{
	rfid_port_receive(tty->disc_data, buf, len);
}

static void rfid_ldisc_writable(struct tty_struct *tty)
{
	rfid_port_writable(tty->disc_data);
}

static __poll_t rfid_ldisc_poll(struct tty_struct *tty, struct file *file, poll_table *wait)
{
	poll_wait(file, &tty->read_wait, wait);
	return tty_hung_up_p(file) || test_bit(TTY_OTHER_CLOSED, &tty->flags) ? EPOLLHUP : 0;
}

static int rfid_ldisc_enum_dialect(unsigned int cmd, void __user *user)
{
	const struct rfid_dialect *dialect;
	struct rfid_dialect_info info;
	int err;

	err = rfid_copy_in(&info, sizeof(info), cmd, user);
	if (err)
		return err;
	dialect = rfid_dialect_at(info.index);
	if (!dialect)
		return -ENOENT;

	info.max_address = dialect->max_address;
	strscpy_pad(info.name, dialect->name, sizeof(info.name));
	memcpy(info.rates, dialect->rates, sizeof(info.rates));
	return rfid_copy_out(&info, sizeof(info), cmd, user);
}

static int rfid_ldisc_attach(struct tty_struct *tty, unsigned int cmd, void __user *user)
{
	struct rfid_attach attach;

	/* The discipline may have been left on a pty that others can open. */
	if (!capable(CAP_NET_ADMIN))
		return -EPERM;

	return rfid_copy_in(&attach, sizeof(attach), cmd, user) ?:
	       rfid_port_attach(tty->disc_data, &attach) ?:
	       rfid_copy_out(&attach, sizeof(attach), cmd, user);
}

static int rfid_ldisc_ioctl(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
{
	if (rfid_ioctl_is(cmd, RFID_IOC_ENUM_DIALECT))
		return rfid_ldisc_enum_dialect(cmd, (void __user *)arg);
	if (rfid_ioctl_is(cmd, RFID_IOC_ATTACH))
		return rfid_ldisc_attach(tty, cmd, (void __user *)arg);
	return tty_mode_ioctl(tty, cmd, arg);
}

static struct tty_ldisc_ops rfid_ldisc = {
	.owner = THIS_MODULE,
	.name = RFID_LDISC_NAME,
	.open = rfid_ldisc_open,
	.close = rfid_ldisc_close,
	.hangup = rfid_ldisc_hangup,
	.receive_buf = rfid_ldisc_receive,
	.write_wakeup = rfid_ldisc_writable,
	.poll = rfid_ldisc_poll,
	.ioctl = rfid_ldisc_ioctl,
};

int rfid_ldisc_init(void)
{
	/* The tty layer would let this replace N_TTY, or N_NULL that it falls back on. */
	if (rfid_ldisc_number <= N_TTY || rfid_ldisc_number == N_NULL ||
	    rfid_ldisc_number >= NR_LDISCS) {
		pr_err("rfid: ldisc=%d is not a number that a line discipline can have\n",
		       rfid_ldisc_number);
		return -EINVAL;
	}

	rfid_ldisc.num = rfid_ldisc_number;
	return tty_register_ldisc(&rfid_ldisc);
}

void rfid_ldisc_exit(void)
{
	tty_unregister_ldisc(&rfid_ldisc);
}
