// SPDX-License-Identifier: GPL-2.0-only
/*
 * Loading and unloading.
 */
#include <linux/module.h>

#include "api/api.h"
#include "core/core.h"
#include "transport/transport.h"

/* Polls sleep for the length of an exchange, and stop while the system does. */
struct workqueue_struct *rfid_wq;

static int __init rfid_init(void)
{
	int err;

	rfid_key_init();
	rfid_wq = alloc_workqueue("rfid", WQ_UNBOUND | WQ_FREEZABLE, RFID_MINORS);
	if (!rfid_wq)
		return -ENOMEM;

	err = rfid_netlink_init();
	if (err)
		goto out_workqueue;
	err = rfid_chardev_init();
	if (err)
		goto out_netlink;
	err = rfid_serdev_init();
	if (err)
		goto out_chardev;
	/* Last, because nothing can take a tty's line discipline away again. */
	err = rfid_ldisc_init();
	if (err)
		goto out_serdev;
	return 0;

out_serdev:
	rfid_serdev_exit();
out_chardev:
	rfid_chardev_exit();
out_netlink:
	rfid_netlink_exit();
out_workqueue:
	destroy_workqueue(rfid_wq);
	return err;
}
module_init(rfid_init);

static void __exit rfid_exit(void)
{
	rfid_ldisc_exit();
	rfid_serdev_exit();
	rfid_chardev_exit();
	rfid_netlink_exit();
	destroy_workqueue(rfid_wq);
}
module_exit(rfid_exit);

MODULE_DESCRIPTION("Serial MIFARE and DESFire readers");
MODULE_LICENSE("GPL");
