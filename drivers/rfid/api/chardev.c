// SPDX-License-Identifier: GPL-2.0-only
/*
 * The class, and /dev/rfidN as a source of events.
 */
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "api/api.h"
#include "core/core.h"

static dev_t rfid_first_devt;

static int rfid_open(struct inode *inode, struct file *file)
{
	struct rfid_dev *dev = container_of(inode->i_cdev, struct rfid_dev, cdev);
	struct rfid_client *client;
	int err;

	/* Even a request that writes tells what is on the card. */
	if (!(file->f_mode & FMODE_READ))
		return -EACCES;
	if (READ_ONCE(dev->reader.port->dead))
		return -ENODEV;

	client = kzalloc(sizeof(*client), GFP_KERNEL_ACCOUNT);
	if (!client)
		return -ENOMEM;
	client->dev = dev;

	err = rfid_client_listen(client);
	if (err) {
		kfree(client);
		return err;
	}
	get_device(&dev->device);
	file->private_data = client;
	return stream_open(inode, file);
}

static int rfid_close(struct inode *inode, struct file *file)
{
	struct rfid_client *client = file->private_data;

	rfid_release(client);
	rfid_client_deafen(client);
	put_device(&client->dev->device);
	kfree(client);
	return 0;
}

static bool rfid_readable(struct rfid_client *client)
{
	return !kfifo_is_empty(&client->events) || READ_ONCE(client->dev->gone);
}

static ssize_t rfid_read(struct file *file, char __user *buf, size_t count, loff_t *pos)
{
	struct rfid_client *client = file->private_data;
	struct rfid_event event;
	size_t done = 0;
	bool gone;

	if (count < sizeof(event))
		return -EINVAL;

	/* An event that has left the queue must not be lost to a bad pointer. */
	count = min(count, RFID_QUEUE_EVENTS * sizeof(event));
	if (rfid_check_writable((uintptr_t)buf, count))
		return -EFAULT;

	for (;;) {
		gone = READ_ONCE(client->dev->gone);
		while (count - done >= sizeof(event) && rfid_client_pop(client, &event)) {
			if (copy_to_user(buf + done, &event, sizeof(event)))
				return done ?: -EFAULT;
			done += sizeof(event);
		}
		if (done)
			return done;
		if (gone)
			return -ENODEV;
		if (file->f_flags & O_NONBLOCK)
			return -EAGAIN;
		if (wait_event_interruptible(client->dev->event_wait, rfid_readable(client)))
			return -ERESTARTSYS;
	}
}

static __poll_t rfid_poll(struct file *file, poll_table *wait)
{
	struct rfid_client *client = file->private_data;
	__poll_t mask = 0;

	poll_wait(file, &client->dev->event_wait, wait);

	mutex_lock(&rfid_event_lock);
	if (!kfifo_is_empty(&client->events))
		mask |= EPOLLIN | EPOLLRDNORM;
	if (client->dev->gone)
		mask |= EPOLLHUP;
	mutex_unlock(&rfid_event_lock);
	return mask;
}

static const struct file_operations rfid_fops = {
	.owner = THIS_MODULE,
	.open = rfid_open,
	.release = rfid_close,
	.read = rfid_read,
	.poll = rfid_poll,
	.unlocked_ioctl = rfid_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

/* The reader may have lost power, and the card may be another. */
static int rfid_resume(struct device *device)
{
	struct rfid_dev *dev = container_of(device, struct rfid_dev, device);

	WRITE_ONCE(dev->link.disturbed, true);
	rfid_turn_schedule_poll(dev, 0);
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(rfid_pm_ops, NULL, rfid_resume);

static struct class rfid_class = {
	.name = "rfid",
	.dev_groups = rfid_groups,
	.pm = pm_sleep_ptr(&rfid_pm_ops),
};

int rfid_chardev_add(struct rfid_dev *dev)
{
	dev->device.class = &rfid_class;
	dev->device.devt = rfid_first_devt + dev->index;
	cdev_init(&dev->cdev, &rfid_fops);
	dev->cdev.owner = THIS_MODULE;

	return dev_set_name(&dev->device, "rfid%u", dev->index) ?:
	       cdev_device_add(&dev->cdev, &dev->device);
}

int rfid_chardev_init(void)
{
	int err;

	err = alloc_chrdev_region(&rfid_first_devt, 0, RFID_MINORS, "rfid");
	if (err)
		return err;

	err = class_register(&rfid_class);
	if (err)
		unregister_chrdev_region(rfid_first_devt, RFID_MINORS);
	return err;
}

void rfid_chardev_exit(void)
{
	class_unregister(&rfid_class);
	unregister_chrdev_region(rfid_first_devt, RFID_MINORS);
}
