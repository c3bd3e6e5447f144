# SPDX-License-Identifier: GPL-2.0-only

rfid-$(CONFIG_RFID_GNETPLUS) += $(addprefix dialect/gnetplus/, \
	admin.o card.o desfire.o frame.o reader.o)
