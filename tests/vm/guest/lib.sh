# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh disable=SC2034
#
# For scripts in the guest: simulated readers, and checks.

rig_pids=
rig_count=0

# wait_for COMMAND...: repeat it until it succeeds, for at least 30 seconds.
wait_for() {
	rig_tries=0
	until "$@"; do
		if [ $((rig_tries += 1)) -gt 600 ]; then
			echo "# gave up waiting for: $*" >&2
			return 1
		fi
		sleep 0.05
	done
}

# spawn COMMAND...: run it in the background until stop_all.
spawn() {
	"$@" &
	rig_pids="$! $rig_pids"
}

# stop_all: end what was spawned, the newest first.
stop_all() {
	for rig_pid in $rig_pids; do
		kill "$rig_pid"
		wait "$rig_pid"
	done 2>/dev/null
	rig_pids=
}
trap stop_all EXIT

rig_spoke_or_died() {
	[ -s "$rig_out" ] || ! kill -0 $! 2>/dev/null
}

# Spawn a program that prints a line when it is ready, and put that in $rig_line.
rig_start() {
	rig_out=/tmp/rig.$$.$((rig_count += 1))
	spawn "$@" >"$rig_out"
	wait_for rig_spoke_or_died && read -r rig_line <"$rig_out"
}

# sim_start DIALECT [ARGUMENT]...: a reader, on a pty unless --tty says otherwise.
# Sets LINE, SIM (its control socket) and SIM_PID.
sim_start() {
	SIM=/tmp/sim.$$.$rig_count
	case " $* " in
	*" --tty "* | *" --pty "*) ;;
	*) set -- "$@" --pty "$SIM.line" ;;
	esac
	rig_start rfid-sim --control "$SIM" --dialect "$@" && LINE=$rig_line SIM_PID=$!
}

# sim WORD...: send a command to the simulator $SIM.
sim() {
	rfid-sim --control "$SIM" --send "$@"
}

# attach [ARGUMENT]...: run rfid-attach on $LINE. Sets DEV and ATTACH_PID.
attach() {
	rig_start rfid-attach "$@" "$LINE" && DEV=$rig_line ATTACH_PID=$!
}

# reader_start DIALECT [ARGUMENT]...: sim_start, then attach.
reader_start() {
	sim_start "$@" && attach --dialect "$1"
}

# serdev_start LINE DIALECT [ARGUMENT]...: a reader on a serdev line of tests/vm/lines.
# Sets SIM and DEV.
serdev_start() {
	rig_node=$(readlink "/dev/rig/$1.serdev")
	rig_far=/dev/rig/$1.far
	shift
	sim_start "$@" --tty "$rig_far" || return
	echo "${rig_node##*/}" >/sys/bus/serial/drivers/rfid/bind || return
	set -- "$rig_node"/rfid/rfid*
	DEV=/dev/${1##*/}
	wait_for grep -q 1 "$1/online"
}

# check NAME COMMAND...: one test.
check() {
	rig_name=$1
	shift
	if "$@"; then
		echo "ok $rig_name"
	else
		echo "not ok $rig_name"
	fi
}

# same ACTUAL EXPECTED
same() {
	[ "$1" = "$2" ] && return
	printf 'got:\n%s\nexpected:\n%s\n' "$1" "$2" | sed 's/^/# /'
	return 1
}
