# SPDX-License-Identifier: GPL-2.0-only

ccflags-y := -I$(src)

obj-$(CONFIG_RFID) += rfid.o

rfid-y := $(addprefix api/, chardev.o copy.o ioctl.o ioctl-blocks.o ioctl-desfire.o \
	netlink.o sysfs.o)
rfid-y += $(addprefix card/, application.o blocks.o classic.o commit.o desfire.o \
	file.o identify.o manage.o pages.o sector.o settle.o trailer.o transaction.o value.o)
rfid-y += $(addprefix core/, attach.o device.o event.o exchange.o job.o key.o link.o \
	module.o poll.o port.o presence.o session.o turn.o)
rfid-y += dialect/list.o transport/ldisc.o
rfid-$(if $(CONFIG_SERIAL_DEV_BUS),y) += transport/serdev.o

include $(wildcard $(src)/dialect/*/Makefile)
