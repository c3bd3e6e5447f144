# SPDX-License-Identifier: GPL-2.0-only

rfid-$(CONFIG_RFID_METRATEC) += $(addprefix dialect/metratec/, \
	admin.o card.o frame.o reader.o)
