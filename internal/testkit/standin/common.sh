#!/bin/sh
# What the stand-ins share. Each is one script under several names, and keeps its state in files.

RUN=/run/maker
mkdir -p $RUN/listeners

get() { read -r value 2>/dev/null <"$RUN/$1" && echo "$value"; }
put() { echo "$2" >"$RUN/$1.$$" && mv "$RUN/$1.$$" "$RUN/$1"; }

link_up() {
	ip address add 10.0.2.15/24 dev eth0 2>/dev/null && ip route add default via 10.0.2.2
	put link up
}

link_down() {
	ip address flush dev eth0
	put link down
}

# harm notes a call that no well-behaved program makes.
harm() {
	echo "$*" >>$RUN/harm
	exit 1
}

# called notes a call once it has had its effect, and kills the service there if the test says so.
called() {
	echo "$*" >>$RUN/calls
	[ -e $RUN/kill-at ] || return 0
	case "$*" in *"$(get kill-at)"*) rm $RUN/kill-at 2>/dev/null && kill -9 "$(get service)" ;; esac
}

emit() {
	for pipe in "$RUN"/listeners/*; do
		if [ -d "/proc/${pipe##*/}" ]; then echo "$*" 1<>"$pipe"; else rm -f "$pipe"; fi
	done
}

# listen prints the events that the list $1 names: all of them if $2 is -m, else the first.
listen() {
	names=$1 how=$2
	shift 2
	mkfifo $RUN/listeners/$$
	exec 3<>$RUN/listeners/$$
	called "$@"
	while read -r event <&3; do
		case ,$names, in *,${event%% *},*) echo "$event" && [ "$how" != -m ] && return ;; esac
	done
}
