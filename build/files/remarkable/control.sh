# reMarkable: run over SSH. A copy stays beside the program, so that "install"
# can be run again after a firmware update has erased the unit.

KIND=remarkable
DRIVE=/home/root
PACKAGE=$(cd "$(dirname "$0")" && pwd)
AGENT=$DRIVE/.local/share/readersync

install() {
	if ! is_current; then
		copy_program 10240 || return
		cp "$PACKAGE/control.sh" "$PACKAGE/NOTICES" "$AGENT/"
	fi
	adopt_starter "$PACKAGE"
	service install && service start || return
	echo "Installed. List your catalogs and feeds in $DRIVE/readersync.opml, then run: $AGENT/control.sh sync"
}

uninstall() {
	[ ! -x "$AGENT/readersync" ] || service uninstall || return
	# The package may have been unpacked among the owner's own files.
	PACKAGE=$AGENT
	remove_package
	echo "readersync is removed. Your documents are still here."
}

main() {
	leave_drive
	case $1 in
	install) install ;;
	sync) service sync --wait ;;
	status) last_status ;;
	uninstall) uninstall ;;
	*) fail "the usage is: $0 install|sync|status|uninstall" ;;
	esac && return
	[ -z "$PROBLEM" ] || echo "$PROBLEM" >&2
	return 1
}
