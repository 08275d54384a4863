# reMarkable: run over SSH. A copy stays beside the program, so that "install"
# can be run again after a firmware update has erased the unit.

KIND=remarkable
DRIVE=/home/root
PACKAGE=$(cd "$(dirname "$0")" && pwd)
AGENT=$DRIVE/.local/share/readersync
SPARE=

# The tablet has no time zone. name_zone puts the PC's in the example: $1 is a
# zone's name, or the path of its file.
name_zone() {
	zone=${1##*zoneinfo/}
	case $zone in
	'' | /* | *[!A-Za-z0-9/_+-]*) ;;
	*) sed -i "s|^\( *\)<title>.*|&\n\1<rs:defaults timezone=\"$zone\"/>|" "$PACKAGE/readersync.opml.example" 2>/dev/null ;;
	esac
}

install() {
	if ! is_current; then
		copy_program 10240 || return
		cp "$PACKAGE/control.sh" "$PACKAGE/NOTICES" "$AGENT/"
	fi
	grep -qs timezone= "$PACKAGE/readersync.opml.example" || name_zone "$1"
	adopt_starter "$PACKAGE"
	service install && service start || return
	echo "Installed. List your catalogs and feeds in $DRIVE/readersync.opml, then run: $AGENT/control.sh sync"
}

uninstall() {
	[ ! -x "$AGENT/readersync" ] || service uninstall || return
	# The package may have been unpacked among the owner's own files.
	remove_package "$AGENT"
	echo "readersync is removed. Your documents are still here."
}

main() {
	leave_drive
	case $1 in
	install) install "$2" ;;
	sync) service sync --wait ;;
	status) last_status ;;
	uninstall) uninstall ;;
	*) fail "the usage is: $0 install [ZONE]|sync|status|uninstall" ;;
	esac && return
	[ -z "$PROBLEM" ] || echo "$PROBLEM" >&2
	return 1
}
