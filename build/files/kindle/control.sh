# Kindle: run by the scriptlet in the library and by KUAL, as root.

KIND=kindle
DRIVE=/mnt/us
PACKAGE=$DRIVE/extensions/readersync
AGENT=/var/local/readersync
SPARE=/var/tmp/readersync

install() {
	adopt_starter "$DRIVE"
	# The stock library's database shares this partition and needs room to grow.
	if ! is_current && ! copy_program 20480 8192; then
		[ -x "$AGENT/readersync" ] || return
		echo "$PROBLEM. The version that is installed goes on."
	fi
	# A firmware update erases the job. The root is made writable only then.
	[ -f /etc/upstart/readersync.conf ] || PROBLEM=$(service install 2>&1) || return
	note_firmware "$(awk 'NR == 1 { print $2 }' /etc/prettyversion.txt)"
}

# Only the pass lifts Airplane mode, and only if the owner's file says so. This just tells them.
grounded() {
	[ "$(lipc-get-prop com.lab126.cmd wirelessEnable 2>/dev/null)" = 0 ] &&
		! grep -qsi "wifi *= *. *always" "$DRIVE"/*.[oO][pP][mM][lL] "$DRIVE"/*.[oO][pP][mM][lL].[tT][xX][tT]
}

sync_now() {
	install || return
	if grounded; then
		PROBLEM=$(service start 2>&1) || return
		echo "Airplane mode is on. Syncing begins when you turn it off."
	else
		PROBLEM=$(service sync 2>&1) || return
		echo "Syncing. New books and news will appear in the library."
	fi
}

uninstall() {
	[ ! -x "$AGENT/readersync" ] || PROBLEM=$(service uninstall 2>&1) || return
	rm -rf "$AGENT"
	remove_package "$PACKAGE" "$DRIVE/documents/readersync.sh"
	echo "readersync is removed. Your books are still here."
}

act() {
	case $1 in
	sync) sync_now && last_status ;;
	status) last_status ;;
	uninstall) uninstall ;;
	*) fail "the usage is: $0 sync|status|uninstall" ;;
	esac && return
	echo "$PROBLEM"
	return 1
}

# KUAL shows no output, so it is drawn on the screen. eips takes a leading dash for an option.
draw() {
	row=2
	sed 's/.\{46\}/&\n/g' | while read -r line; do
		eips 1 "$row" " $line" >/dev/null 2>&1
		row=$((row + 1))
	done
}

main() {
	leave_drive
	action=$1
	uninstall_asked && action=uninstall
	if [ "$2" = draw ]; then act "$action" | draw; else act "$action"; fi
}
