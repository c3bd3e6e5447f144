/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_API_H
#define RFID_API_H

#include <linux/fs.h>
#include <linux/ioctl.h>
#include <linux/rfid.h>

struct rfid_dev;
struct rfid_job;

/* The size is left out of the comparison, so that structures can grow. */
static inline bool rfid_ioctl_is(unsigned int cmd, unsigned int known)
{
	return !((cmd ^ known) & ~IOCSIZE_MASK);
}

/* chardev.c */
int rfid_chardev_init(void);
void rfid_chardev_exit(void);
int rfid_chardev_add(struct rfid_dev *dev);

/* copy.c */
int rfid_copy_in(void *arg, size_t size, unsigned int cmd, const void __user *user);
int rfid_copy_out(const void *arg, size_t size, unsigned int cmd, void __user *user);
int rfid_check_writable(u64 user, size_t len);
int rfid_from_user(void *data, u64 user, size_t len);
int rfid_data_in(struct rfid_job *job, u64 user, size_t len);
int rfid_data_room(struct rfid_job *job, u64 user, size_t len);
int rfid_data_out(const void *data, u64 user, size_t len, int err);

/* ioctl.c */
long rfid_ioctl(struct file *file, unsigned int cmd, unsigned long arg);

/* ioctl-blocks.c */
int rfid_ioctl_read_blocks(struct rfid_job *job);
int rfid_ioctl_write_blocks(struct rfid_job *job);
int rfid_ioctl_lock_block(struct rfid_job *job);
int rfid_ioctl_value(struct rfid_job *job);
int rfid_ioctl_get_access(struct rfid_job *job);
int rfid_ioctl_set_trailer(struct rfid_job *job);
int rfid_ioctl_format(struct rfid_job *job);

/* ioctl-desfire.c */
int rfid_ioctl_desfire(struct rfid_job *job);
int rfid_ioctl_transact(struct rfid_job *job);

/* ioctl-reader.c */
int rfid_ioctl_store_key(struct rfid_job *job);
int rfid_ioctl_read_area(struct rfid_job *job);
int rfid_ioctl_write_area(struct rfid_job *job);
int rfid_ioctl_enum_control(struct rfid_dev *dev, unsigned int cmd, void __user *user);
int rfid_ioctl_get_control(struct rfid_job *job);
int rfid_ioctl_set_control(struct rfid_job *job);
int rfid_ioctl_call(struct rfid_job *job);

/* netlink.c */
int rfid_netlink_init(void);
void rfid_netlink_exit(void);
void rfid_netlink_notify(struct rfid_dev *dev, const struct rfid_event *event);

/* sysfs.c */
extern const struct attribute_group *rfid_groups[];

#endif
