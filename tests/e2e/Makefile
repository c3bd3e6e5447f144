# SPDX-License-Identifier: GPL-2.0-only
#
# Every C file here goes into e2e, and into e2e32, its 32-bit twin.

O ?= $(abspath ../../build/e2e)
CC32 ?= i686-linux-gnu-gcc

CFLAGS ?= -O1 -g
BASE_FLAGS := -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I../../uapi \
	-Wall -Wextra -Wno-unused-parameter -Wshadow -Wmissing-prototypes -Werror
SOURCES := $(sort $(wildcard harness/*.c *.c))

all: native $(O)/e2e32
native: $(O)/e2e

$(O)/e2e32: CC := $(CC32)

define compile
@mkdir -p $(@D)
$(CC) $(BASE_FLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<
endef

$(O)/64/%.o: %.c
	$(compile)

$(O)/32/%.o: %.c
	$(compile)

$(O)/e2e: $(SOURCES:%.c=$(O)/64/%.o)
$(O)/e2e32: $(SOURCES:%.c=$(O)/32/%.o)
$(O)/e2e $(O)/e2e32:
	$(CC) $(CFLAGS) -static -pthread -o $@ $^

-include $(wildcard $(O)/*/*.d $(O)/*/*/*.d)

.PHONY: all native
