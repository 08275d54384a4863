# Each reader's script sets these, and the packager puts this file above it:
#   KIND     the value of --device
#   DRIVE    the owner's storage
#   PACKAGE  where the package was unpacked
#   AGENT    the folder off that storage from which the program runs
#   SPARE    a folder in memory for a program that has no room there, or nothing

# Not every reader's script calls every function.
# shellcheck disable=SC2317

PATH=${PATH:+$PATH:}/sbin:/usr/sbin:/bin:/usr/bin

# Nothing may keep the storage busy, not even a working directory.
leave_drive() { cd / || exit 1; }

service() { "$AGENT/readersync" service "$@" --library "$DRIVE" --device "$KIND"; }

# fail sets PROBLEM for the caller to show.
fail() {
	PROBLEM="readersync: $1"
	return 1
}

check_kernel() {
	case $(uname -r) in
	2.6.3[2-9]*) ;;
	2.*) fail "this reader's system is too old to run it; connect the reader to a PC and run readersync sync there" ;;
	esac
}

is_whole() { [ "$(md5sum <"$1")" = "$(cat "$PACKAGE/readersync.md5")" ]; }

is_current() { [ -x "$AGENT/readersync" ] && cmp -s "$PACKAGE/readersync.md5" "$AGENT/readersync.md5"; }

kilobytes() { if [ -f "$1" ]; then echo $(($(wc -c <"$1") / 1024)); else echo 0; fi; }

# df puts a long device name on a line of its own, so these count from the end.
room_in() { df -k "$1" | awk 'NF > 2 { free = $(NF - 2) } END { print free }'; }
mount_of() { df -k "$1" | awk 'END { print $NF }'; }

# has_room sets NEEDED and FREE. It wants $2 KB left in the folder $1 once the
# old program is gone, and a little while the new one lies beside it.
has_room() {
	kept=$(($2 - $(kilobytes "$1/readersync")))
	[ "$kept" -ge 1024 ] || kept=1024
	NEEDED=$(($(kilobytes "$PACKAGE/readersync") + kept))
	FREE=$(room_in "$1")
	! [ "$FREE" -lt "$NEEDED" ] 2>/dev/null
}

# copy_program leaves $1 KB free in AGENT, or else $2 KB in SPARE.
copy_program() {
	check_kernel || return
	mkdir -p "$AGENT" || fail "$AGENT cannot be made; restart the reader and try again" || return
	rm -f "$AGENT/readersync.new" ${SPARE:+"$SPARE/readersync.new"}
	if has_room "$AGENT" "$1"; then
		put_program "$AGENT" || return
		rm -rf ${SPARE:+"$SPARE"}
	else
		fail "it needs $NEEDED KB in $AGENT and only $FREE KB are free; remove another add-on, or run readersync sync on a PC"
		[ -n "$SPARE" ] && mkdir -p "$SPARE" && [ "$(mount_of "$SPARE")" != "$(mount_of "$AGENT")" ] && has_room "$SPARE" "$2" || return
		PROBLEM=
		put_program "$SPARE" && put_launcher || return
	fi
	cp "$PACKAGE/readersync.md5" "$AGENT/" && sync && return
	fail "it could not be put in $AGENT; restart the reader and try again"
}

# put_program leaves the old program in the folder $1 until the new one is whole and has been seen to run.
put_program() {
	new=$1/readersync.new
	if ! cp "$PACKAGE/readersync" "$new" || ! is_whole "$new"; then
		fail "its files on the drive are damaged; copy the package again, and eject the reader before unplugging it"
	elif ! chmod 755 "$new" || ! "$new" version >/dev/null 2>&1; then
		fail "it cannot run on this reader; connect the reader to a PC and run readersync sync there"
	else
		[ ! -x "$AGENT/readersync" ] || "$new" service stop --library "$DRIVE" --device "$KIND" >/dev/null 2>&1
		sync
		mv -f "$new" "$1/readersync" && return
		fail "it could not be put in $1; restart the reader and try again"
	fi
	rm -f "$new"
	return 1
}

# put_launcher puts a script in the program's place, which brings it from the drive after each restart.
put_launcher() {
	cat >"$AGENT/readersync.new" <<LAUNCHER && chmod 755 "$AGENT/readersync.new" && sync && mv -f "$AGENT/readersync.new" "$AGENT/readersync" && return
#!/bin/sh
# There is no room for readersync here, so it runs from a copy in memory.
if [ ! -x $SPARE/readersync ]; then
	# The reader may have been started while a PC has its drive.
	tries=0
	while [ "\$1" = run ] && [ ! -f $PACKAGE/readersync ] && [ \$((tries += 1)) -le 360 ]; do sleep 10; done
	new=$SPARE/readersync.\$\$
	if ! { mkdir -p $SPARE && cp $PACKAGE/readersync "\$new" && [ "\$(md5sum <"\$new")" = "\$(cat $PACKAGE/readersync.md5)" ] &&
		chmod 755 "\$new" && mv -f "\$new" $SPARE/readersync; }; then
		rm -f "\$new"
		echo "readersync: its files on the drive are missing or damaged; copy the package again" >&2
		exit 1
	fi
fi
READERSYNC_LAUNCHER=$AGENT/readersync exec $SPARE/readersync "\$@"
LAUNCHER
	rm -f "$AGENT/readersync.new"
	fail "it could not be put in $AGENT; restart the reader and try again"
}

runs_from_memory() { [ -x "$AGENT/readersync" ] && [ "$(kilobytes "$AGENT/readersync")" -lt 100 ]; }

stop_program() { [ ! -x "$AGENT/readersync" ] || service stop >/dev/null 2>&1; }

# note_firmware lets a PC tell that the firmware $1 has since been replaced, and the boot hook with it.
note_firmware() {
	[ -z "$1" ] || [ "$(cat "$PACKAGE/firmware" 2>/dev/null)" = "$1" ] || { echo "$1" >"$PACKAGE/firmware" && sync; }
}

# adopt_starter makes the example the owner's file, unless they have one.
adopt_starter() {
	for file in "$DRIVE"/*.[oO][pP][mM][lL] "$DRIVE"/*.[oO][pP][mM][lL].[tT][xX][tT]; do
		[ -e "$file" ] && return 0
	done
	[ ! -f "$1/readersync.opml.example" ] || { mv "$1/readersync.opml.example" "$DRIVE/readersync.opml" && sync; }
}

# Windows may have given the owner's marker an extension.
uninstall_asked() {
	for file in "$DRIVE"/readersync-uninstall*; do
		[ -e "$file" ] && return 0
	done
	return 1
}

# remove_package takes the package's files and folders. It leaves the books, the OPML file and the record of what was synced.
remove_package() {
	rm -rf "$@" ${SPARE:+"$SPARE"}
	rm -f "$DRIVE/readersync.opml.example" "$DRIVE/readersync-status.log"
	for file in "$DRIVE"/readersync-uninstall*; do
		rmdir "$file" 2>/dev/null || rm -f "$file"
	done
	sync
}

last_status() { head -n 12 "$DRIVE/readersync-status.log" 2>/dev/null || echo "Nothing has been synced yet."; }
