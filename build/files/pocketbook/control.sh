# PocketBook: the app in the launcher. Apps can write only to the drive and to
# /tmp, so the program runs from /tmp until the reader is next switched off.

KIND=pocketbook
DRIVE=/mnt/ext1
PACKAGE=$DRIVE/applications/readersync
AGENT=/tmp/readersync
SPARE=

# The dialog takes this script's place, so that the script is not held open on the drive.
show() { exec /ebrmain/bin/dialog 1 "" "$1" OK; }

main() {
	leave_drive
	if uninstall_asked; then
		stop_program
		rm -rf "$AGENT"
		remove_package "$PACKAGE" "$DRIVE/applications/readersync.app"
		show "readersync is removed. Your books are still here."
	fi
	adopt_starter "$DRIVE"
	is_current || copy_program 1024 || [ -x "$AGENT/readersync" ] || show "$PROBLEM"
	notice=${PROBLEM:+"$PROBLEM. The version that is running goes on. "}
	PROBLEM=$(service sync 2>&1) || show "$PROBLEM"
	{ /ebrmain/bin/netagent net on && /ebrmain/bin/netagent connect; } </dev/null >/dev/null 2>&1
	show "${notice}Syncing. The last time:
$(last_status)"
}
