#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# boot.sh [OPTION]... stock|debug COMMAND...: run a command in a guest that has
# the module loaded. Run build.sh first. Fails if the command fails, if the
# kernel complains, or if the guest does not finish.
#
#   --add FILE       copy FILE to the guest's /bin, with its libraries
#   --interactive    give the command this terminal, and no time limit
#   --kunit          let the module run its KUnit suites when it is loaded
#   --log FILE       keep the kernel's log there
#   --no-kvm         emulate even where KVM could be used
#   --timeout S      give up after S seconds (default 800)
#   --virtual-time   see accelerator()
set -euo pipefail
shopt -s nullglob

top=$(readlink -f "$(dirname "$0")/../..")
PATH=$PATH:/usr/sbin:/sbin
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root

COMPLAINTS='BUG:|WARNING:|UBSAN:|Oops|Kernel panic|Call Trace:|INFO: (task|rcu|trying)'
COMPLAINTS+='|suspected memory leaks|leak detector disabled'
programs=()
interactive=false
virtual_time=false
kvm=true
kunit=0
log=$work/log
limit=800
qemu=(qemu-system-x86_64 -M "q35,i8042=off,sata=off,smbus=off" -m 512 -nodefaults -nic none
	-display none -no-reboot)
boot=(console=ttyS0 loglevel=5 printk.devkmsg=on panic=-1 reboot=t sysctl.kernel.hung_task_panic=1)
# A busy host is not a broken clock.
boot+=(tsc=reliable no_timer_check)
# Each of these saves seconds under emulation.
boot+=(pty.legacy_count=0 cryptomgr.notests initcall_blacklist=slab_late_init)
slot=2

# In virtual time the guest's clock counts instructions, and jumps ahead when
# the guest is idle: a timeout costs nothing, and a busy host cannot cause one.
# It has one CPU then, and the wires, which run in the host's time, are no use.
accelerator() {
	if $kvm && [ -w /dev/kvm ] && [ "$(uname -m)" = x86_64 ]; then
		qemu+=(-accel kvm -accel tcg -smp 2)
	elif $virtual_time; then
		qemu+=(-accel tcg -smp 1 -icount "shift=1,sleep=off")
		boot+=(acpi=off)
	else
		qemu+=(-accel tcg -smp 2)
	fi
}

add_programs() {
	local library

	cp "$@" "$root/bin"
	{ ldd "$@" 2>/dev/null || true; } | sed -n 's,^\t[^/]*\(/[^ ]*\) (.*,\1,p' | sort -u |
		while read -r library; do
			cp -L --parents "$library" "$root"
		done
}

# Copy the stock kernel's modules that are named, and list them in loading order.
add_modules() {
	local module

	modprobe -d "$dir/root" -S "${dir##*/stock-}" --show-depends -a "$@" |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }' | while read -r module; do
		cp "$module" "$root/lib"
		echo "/lib/${module##*/}"
	done >"$root/etc/modules"
}

make_root() {
	local module=$top/build/guest-$kernel/drivers/rfid/rfid.ko tool needs

	mkdir -p "$root"/{bin,dev,etc,lib,proc,sys,tmp,tests/vm}
	for tool in "$top"/tools/*/tool.mk; do
		tool=${tool%/*}
		programs+=("$top/build/tools/${tool##*/}")
	done
	add_programs "$(command -v busybox)" "${programs[@]}"
	ln -s busybox "$root/bin/sh"
	cp -r "$top/tests/vm/guest" "$root/tests/vm"
	[ ! -d "$top/tests/cli" ] || cp -r "$top/tests/cli" "$root/tests"
	ln -s tests/vm/guest/init.sh "$root/init"
	ln -s ../tests/vm/guest/ftdi.sh "$root/bin/ftdi"
	strip --strip-debug -o "$root/lib/rfid.ko" "$module"
	touch "$root/etc/modules"
	if [ "$kernel" = stock ]; then
		IFS=, read -ra needs <<<"$(modinfo -F depends "$module")"
		add_modules xhci-pci ftdi_sio "${needs[@]}"
	fi
	echo "exec ${*@Q}" >"$root/etc/command"
}

# A UART on character device $1, which the guest knows as /dev/rig/$1.
add_uart() {
	slot=$((slot + 1))
	qemu+=(-device "pci-serial,chardev=$1,addr=$(printf %x $slot)")
	printf '%s %02x\n' "$1" $slot >>"$root/etc/uarts"
}

# Character device $1, joined to the UART $1.far.
add_wire() {
	qemu+=(-chardev "socket,id=$1,path=$work/$1,server=on,wait=off"
		-chardev "socket,id=$1.far,path=$work/$1")
	add_uart "$1.far"
}

# Describe a reader on the last UART, with the properties of a device tree.
serdev_node() {
	local compatible=$1 speed=$2 properties address
	local uuid='ToUUID ("daffd814-6eba-4d8c-8a91-bc9bbf4aa301")'

	shift 2
	properties="Package () { \"compatible\", \"$compatible\" }"
	((speed == 0)) || properties+=", Package () { \"current-speed\", $speed }"
	cat <<-EOF
		Device (\\_SB.RF$(printf %02X $slot)) {
		Name (_HID, "PRP0001")
		Name (_UID, $slot)
		Name (_CRS, ResourceTemplate () {
		UartSerialBusV2 (115200, , , 0, , , , 32, 32,
		"\\\\_SB.PCI0.S$(printf %02X $((slot * 8)))") })
		Name (_DSD, Package () { $uuid, Package () { $properties } })
	EOF
	for address; do
		cat <<-EOF
			Device (A$(printf %03d "$address")) {
			Name (_ADR, $address)
			Name (_DSD, Package () { $uuid, Package () { Package () { "reg", $address } } })
			}
		EOF
	done
	echo "}"
}

add_lines() {
	local line

	{
		echo 'DefinitionBlock ("", "SSDT", 2, "RFID", "SERDEV", 1) {'
		while read -ra line; do
			add_wire "${line[0]}"
			add_uart "${line[0]}"
			((${#line[@]} == 1)) || serdev_node "${line[@]:1}"
		done < <(grep '^[a-z]' "$top/tests/vm/lines")
		echo '}'
	} >"$work/serdev.asl"
	iasl -vs "$work/serdev.asl" >"$work/iasl.log" || { cat "$work/iasl.log" >&2 && false; }
	qemu+=(-acpitable "file=$work/serdev.aml")
	boot+=("8250.nr_uarts=32")

	# The guest plugs the FTDI adapter in by itself, through the monitor.
	add_wire ftdi
	add_wire monitor
	qemu+=(-device "qemu-xhci,addr=2,p3=0" -mon chardev=monitor)
}

verdict() {
	if grep -aEq "$COMPLAINTS" "$log"; then
		echo "The $kernel kernel complained:"
		grep -aE -m 1 -B 2 -A 70 "$COMPLAINTS" "$log"
	elif ! grep -aq 'rig: exit status' "$log"; then
		echo "The guest died, or hung for $limit seconds. Its kernel last said:"
		tail -n 30 "$log"
	elif grep -aq 'rig: exit status 0' "$log"; then
		return 0
	fi
	return 1
}

while [[ ${1:-} == --* ]]; do
	case $1 in
	--add) programs+=("$2") && shift ;;
	--interactive) interactive=true ;;
	--kunit) kunit=1 ;;
	--log) log=$2 && shift ;;
	--no-kvm) kvm=false ;;
	--timeout) limit=$2 && shift ;;
	--virtual-time) virtual_time=true ;;
	*) set -- && break ;;
	esac
	shift
done
if (($# < 2)); then
	sed -n '4,/^set/s/^# \?//p' "$0" >&2
	exit 2
fi
kernel=$1
shift
dir=$("$top/tests/vm/kernel.sh" "$kernel")

make_root "$@"
accelerator
qemu+=(-serial "file:$log" -chardev "stdio,id=user,signal=off" -serial chardev:user)
$virtual_time || add_lines
(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initrd"
qemu+=(-kernel "$dir/image" -initrd "$work/initrd" -append "${boot[*]} kunit.enable=$kunit")

: >"$log"
if $interactive; then
	"${qemu[@]}"
else
	timeout --foreground "$limit" "${qemu[@]}" </dev/null 2>&1 |
		sed -u -e 's/\r$//' -e '/icount sleep disabled and no active timers/d' || true
fi
verdict
