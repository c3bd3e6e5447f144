# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_RFID) += rfid.o

rfid-y := $(addprefix api/, chardev.o copy.o ioctl.o ioctl-blocks.o ioctl-desfire.o \
	ioctl-reader.o netlink.o sysfs.o)
rfid-y += $(addprefix card/, application.o blocks.o classic.o commit.o desfire.o file.o \
	identify.o linear.o manage.o pages.o sector.o settle.o trailer.o transaction.o value.o)
rfid-y += $(addprefix core/, admin.o attach.o control.o device.o event.o exchange.o job.o \
	key.o link.o module.o move.o poll.o port.o presence.o session.o turn.o)
rfid-y += dialect/list.o transport/ldisc.o
rfid-$(if $(CONFIG_SERIAL_DEV_BUS),y) += transport/serdev.o

# Before Linux 6.10, $(src) is relative to $(srctree) in a build in the kernel's tree.
rfid-dir := $(dir $(lastword $(MAKEFILE_LIST)))
ccflags-y := -I$(rfid-dir)

include $(wildcard $(rfid-dir)dialect/*/Makefile)

ifeq ($(RFID_KUNIT),y)
-include $(src)/../../tests/kunit/Makefile
endif
