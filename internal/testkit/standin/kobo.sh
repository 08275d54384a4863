# Nickel behind NickelDBus 0.2.0, and "kobo", by which the test plays the owner.

# watch_link is Nickel's watchdog: it ends Wi-Fi 30 s after the last request for it. It counts
# its own turns, so that its seconds grow on a machine that is too busy to make a request in time.
watch_link() {
	sleep 1
	link_up
	idle=0
	while [ $((idle += 1)) -le 30 ] && [ "$(get link)" = up ]; do
		sleep 1
		if [ -e $RUN/asked ]; then rm $RUN/asked && idle=0; fi
	done
	[ "$(get link)" = down ] || { link_down && echo dropped >>$RUN/calls; }
	rmdir $RUN/watched
}

connect() {
	case $(get view) in *DragonPowerView) harm "Wi-Fi was asked for under the sleep screen" ;; esac
	: >$RUN/asked
	if mkdir $RUN/watched 2>/dev/null; then setsid kobo watch_link </dev/null >/dev/null 2>&1 & fi
}

# The test does the importing, as it has sqlite3, and then takes the file "import" away.
rescan() {
	case $(get view) in HomePageView | DragonLibraryView) ;; *) harm "an import over $(get view)" ;; esac
	put import asked
	setsid kobo keep_writing </dev/null >/dev/null 2>&1 &
}

keep_writing() {
	while [ -e $RUN/import ]; do touch -c /mnt/onboard/.kobo/KoboReader.sqlite && sleep 1; done
}

call() {
	case $1 in
	ndbCurrentView) put announces yes && get view ;;
	wfmConnectWirelessSilently) connect ;;
	pfmRescanBooks | pfmRescanBooksFull) rescan ;;
	n3fssSync*) echo "non-existent method or invalid parameter count" >&2 && exit 1 ;;
	*) harm "$1" ;;
	esac
	called "$1"
}

show() {
	put view "$1"
	[ ! -e $RUN/announces ] || emit "ndbViewChanged $1"
}

close_cover() {
	show FullScreenDragonPowerView
	link_down
	while [ -d $RUN/watched ]; do sleep 0.2; done
}

case ${0##*/}$1 in
qndb-m) call "$2" ;;
qndb-s) if [ "$3" = -m ]; then call "$4"; else listen "$2" once "wait $2"; fi ;;
kobo*) "$@" ;;
esac
