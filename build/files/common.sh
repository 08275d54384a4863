# Each reader's script sets these, and the packager puts this file above it:
#   KIND     the value of --device
#   DRIVE    the owner's storage
#   PACKAGE  where the package was unpacked
#   AGENT    the folder off that storage from which the program runs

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

# copy_program leaves $1 KB free. The program in place stays until the new one
# is whole and has been seen to run.
copy_program() {
	check_kernel || return
	mkdir -p "$AGENT" || fail "$AGENT cannot be made; restart the reader and try again" || return
	new=$AGENT/readersync.new
	rm -f "$new"
	needed=$(($(wc -c <"$PACKAGE/readersync") / 1024 + $1))
	# df puts a long device name on a line of its own, so count from the end.
	free=$(df -k "$AGENT" | awk 'NF > 2 { free = $(NF - 2) } END { print free }')
	if [ "$free" -lt "$needed" ] 2>/dev/null; then
		fail "it needs $needed KB in $AGENT and only $free KB are free; remove another add-on, or run readersync sync on a PC"
	elif ! cp "$PACKAGE/readersync" "$new" || ! is_whole "$new"; then
		fail "its files on the drive are damaged; copy the package again, and eject the reader before unplugging it"
	elif ! chmod 755 "$new" || ! "$new" version >/dev/null 2>&1; then
		fail "it cannot run on this reader; connect the reader to a PC and run readersync sync there"
	else
		stop_program
		sync
		mv -f "$new" "$AGENT/readersync" && cp "$PACKAGE/readersync.md5" "$AGENT/" && sync && return
		fail "it could not be put in $AGENT; restart the reader and try again"
	fi
	rm -f "$new"
	return 1
}

stop_program() { [ ! -x "$AGENT/readersync" ] || service stop >/dev/null 2>&1; }

# adopt_starter makes the example the owner's file, unless they have one.
adopt_starter() {
	for file in "$DRIVE"/*.[oO][pP][mM][lL] "$DRIVE"/*.[oO][pP][mM][lL].[tT][xX][tT]; do
		[ -e "$file" ] && return 0
	done
	[ ! -f "$1/readersync.opml.example" ] || mv "$1/readersync.opml.example" "$DRIVE/readersync.opml"
}

# Windows may have given the owner's marker an extension.
uninstall_asked() {
	for file in "$DRIVE"/readersync-uninstall*; do
		[ -e "$file" ] && return 0
	done
	return 1
}

# remove_package leaves the books, the OPML file and the record of what was synced.
remove_package() {
	rm -rf "$PACKAGE"
	rm -f "$DRIVE/readersync.opml.example" "$DRIVE/readersync-status.log" "$@"
	for file in "$DRIVE"/readersync-uninstall*; do
		rmdir "$file" 2>/dev/null || rm -f "$file"
	done
	sync
}

last_status() { head -n 12 "$DRIVE/readersync-status.log" 2>/dev/null || echo "Nothing has been synced yet."; }
