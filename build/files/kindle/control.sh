# Kindle: run by the scriptlet in the library and by KUAL, as root.

KIND=kindle
DRIVE=/mnt/us
PACKAGE=$DRIVE/extensions/readersync
AGENT=/var/local/readersync

install() {
	adopt_starter "$DRIVE"
	# The stock library's database shares this partition and needs room to grow.
	is_current || copy_program 10240 || return
	# A firmware update erases the job. The root is made writable only then.
	[ -f /etc/upstart/readersync.conf ] || PROBLEM=$(service install 2>&1)
}

sync_now() {
	install || return
	lipc-set-prop -i com.lab126.wifid enable 1 >/dev/null 2>&1
	PROBLEM=$(service sync 2>&1) || return
	echo "Syncing. New books and news will appear in the library."
}

uninstall() {
	[ ! -x "$AGENT/readersync" ] || PROBLEM=$(service uninstall 2>&1) || return
	rm -rf "$AGENT"
	remove_package "$DRIVE/documents/readersync.sh"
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
