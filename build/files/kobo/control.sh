# Kobo: the boot hook runs "boot", apart from the boot itself, and NickelMenu the rest.
#
# A Kobo resets itself if an update fails halfway, as it would on a full system
# partition. So the update holds only this script and the hook, and the program
# is taken from the drive here, where a failure does no harm.

KIND=kobo
DRIVE=/mnt/onboard
PACKAGE=$DRIVE/.adds/readersync
AGENT=/usr/local/readersync
SPARE=/tmp/readersync

wait_for_drive() {
	tries=0
	until grep -q " $DRIVE " /proc/mounts; do
		tries=$((tries + 1))
		[ "$tries" -le 60 ] || return 1
		sleep 1
	done
}

uninstall() {
	stop_program
	while read -r hook; do
		rm -f "/$hook"
	done <"$AGENT/hooks"
	rm -rf "$AGENT"
	remove_package "$PACKAGE" "$DRIVE/.adds/nm/readersync"
	rmdir "$DRIVE/.adds/nm" "$DRIVE/.adds" 2>/dev/null
}

update() {
	[ -f "$PACKAGE/readersync" ] || return 0
	is_current && runs_from_memory && return
	# Kobo's own updates unpack over this partition too. Those of firmware 5 replace it whole.
	reserve=30720
	[ ! -d /etc/rcS.d ] || reserve=5120
	if ! copy_program "$reserve" 1536; then
		echo "$PROBLEM" >"$DRIVE/readersync-status.log"
	elif ! runs_from_memory; then
		rm -f "$PACKAGE/readersync" "$PACKAGE/readersync.md5"
	fi
	sync
}

# serve stands in for an init that restarts what has crashed or been killed.
serve() {
	for pause in 5 60 600 0; do
		[ -x "$AGENT/readersync" ] || return
		"$AGENT/readersync" run --library "$DRIVE" --device "$KIND"
		[ $? -gt 128 ] || return
		sleep "$pause"
	done
}

boot() {
	# udev can fire the hook twice at once. Neither a lock left by a power cut
	# nor a /tmp that is not ready may keep the agent from starting.
	lock=/tmp/readersync-$(cat /proc/sys/kernel/random/boot_id)
	mkdir "$lock" || [ ! -d "$lock" ] || return
	if wait_for_drive; then
		if uninstall_asked; then
			uninstall
		else
			adopt_starter "$DRIVE"
			update
			note_firmware "$(cut -d, -f3 "$DRIVE/.kobo/version")"
		fi
	fi
	rmdir "$lock"
	serve
}

main() {
	leave_drive
	case $1 in
	boot) boot ;;
	sync) service sync ;;
	status) last_status ;;
	uninstall) uninstall ;;
	*) echo "usage: $0 sync|status|uninstall" >&2 && return 2 ;;
	esac
}
