# SPDX-License-Identifier: GPL-2.0-only

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man

# A container, or a machine that awaits a reboot, lacks the running kernel's headers.
RUNNING_KDIR := /lib/modules/$(shell uname -r)/build
NEWEST_KDIR = $(shell printf '%s\n' $(wildcard /lib/modules/*/build/Makefile) | \
	sort -V | sed -n '$$s,/Makefile$$,,p')
ifeq ($(KDIR),)
override KDIR := $(if $(wildcard $(RUNNING_KDIR)/Makefile),$(RUNNING_KDIR),$(NEWEST_KDIR))
KDIR_GUESSED := $(filter-out $(RUNNING_KDIR),$(KDIR))
endif
RELEASE = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' $(KDIR)/include/generated/utsrelease.h)

# What is built for one target must not be taken for another's.
TARGET := $(if $(CROSS_COMPILE),-$(notdir $(CROSS_COMPILE:-=)))
MODULE_DIR = build/module-$(RELEASE)$(TARGET)
TOOLS_DIR := build/tools$(TARGET)

PROGRAMS := $(patsubst tools/%/tool.mk,%,$(wildcard tools/*/tool.mk))
HEADERS := $(wildcard uapi/linux/*.h)
MAN_PAGES := $(wildcard Documentation/man/*.[1-8])
man_path = $(DESTDIR)$(MANDIR)/man$(subst .,,$(suffix $(1)))/$(notdir $(1))
MODULE_PATH = $(DESTDIR)/lib/modules/$(RELEASE)/updates/rfid.ko
DEPMOD = $(if $(DESTDIR),,depmod $(RELEASE))

MAKEFLAGS += --no-print-directory

all: module tools

kdir:
	@test -e "$(KDIR)/include/generated/utsrelease.h" || { \
		echo "No kernel headers$(if $(KDIR), in $(KDIR)). Install them (Debian:" \
			"linux-headers-$$(uname -r)), or set KDIR to a built kernel tree." >&2; \
		exit 1; }
	@$(if $(KDIR_GUESSED),echo "The running kernel has no headers; using those of $(RELEASE).")

module: kdir
	@tests/vm/mirror.sh $(MODULE_DIR)
	@$(MAKE) -C $(KDIR) M=$(abspath $(MODULE_DIR)) modules
	@echo "The module is $(MODULE_DIR)/drivers/rfid/rfid.ko"

tools:
	@$(MAKE) -C tools O=$(abspath $(TOOLS_DIR))

install: all
	install -D -m 644 $(MODULE_DIR)/drivers/rfid/rfid.ko "$(MODULE_PATH)"
	install -D -m 755 -t "$(DESTDIR)$(BINDIR)" $(addprefix $(TOOLS_DIR)/,$(PROGRAMS))
	install -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)/linux" $(HEADERS)
	$(foreach page,$(MAN_PAGES),install -D -m 644 $(page) "$(call man_path,$(page))" &&) true
	$(DEPMOD)

uninstall: kdir
	rm -f "$(MODULE_PATH)"
	rm -f $(foreach program,$(PROGRAMS),"$(DESTDIR)$(BINDIR)/$(program)")
	rm -f $(foreach header,$(HEADERS:uapi/%=%),"$(DESTDIR)$(INCLUDEDIR)/$(header)")
	rm -f $(foreach page,$(MAN_PAGES),"$(call man_path,$(page))")
	$(DEPMOD)

demo shell:
	@tests/deps.sh demo
	@tests/vm/build.sh stock
	@tests/vm/boot.sh $(if $(filter shell,$@),--interactive) stock /tests/vm/guest/$@.sh

# The pattern travels in the environment, where no shell or make expands it.
test: export RFID_TESTS := $(value T)
test:
	@tests/deps.sh test
	@tests/run.sh $(if $(KERNEL),--kernel $(KERNEL)) $(if $(JOBS),--jobs $(JOBS)) "$$RFID_TESTS"

bench: export RFID_TESTS := $(value T)
bench:
	@tests/deps.sh demo
	@tests/bench/run.sh "$$RFID_TESTS"

lint:
	@tests/deps.sh test
	@tests/lint.sh

clean:
	rm -rf build

help:
	@echo 'make            build the module and the tools [KDIR= ARCH= CROSS_COMPILE=]'
	@echo '                CONFIG_RFID_UFR=n and its like leave a dialect out'
	@echo 'make module     build only the module'
	@echo 'make tools      build only the tools'
	@echo 'make install    install module, tools, headers, man pages [DESTDIR= PREFIX= KDIR=]'
	@echo 'make uninstall  remove them again'
	@echo 'make demo       show five simulated readers in a QEMU guest'
	@echo 'make shell      get a prompt in that guest'
	@echo 'make test       run all linters and tests [JOBS=]'
	@echo 'make test T=RE  run the tests whose names match [KERNEL=debug|stock]'
	@echo 'make bench      measure the driver against the limits of the line [T=RE]'
	@echo 'make lint       run only the linters'
	@echo 'make clean      remove build/; the guest kernels stay in ~/.cache/rfid'
	@echo
	@echo 'demo, shell, test, bench and lint install the Debian packages that they lack.'

.PHONY: all kdir module tools install uninstall demo shell test bench lint clean help
