# Nickel behind NickelDBus 0.2.0, and "kobo", by which the test plays the owner.

awake_seconds() { read -r seconds _ </proc/uptime && echo "${seconds%.*}"; }

# watch_link is Nickel's watchdog: it ends Wi-Fi 30 s after the last request for it.
watch_link() {
	sleep 1
	link_up
	while [ "$(get link)" = up ] && [ $(($(awake_seconds) - $(get asked))) -lt 30 ]; do sleep 1; done
	[ "$(get link)" = down ] || { link_down && echo dropped >>$RUN/calls; }
	rmdir $RUN/watched
}

connect() {
	case $(get view) in *DragonPowerView) harm "Wi-Fi was asked for under the sleep screen" ;; esac
	put asked "$(awake_seconds)"
	if mkdir $RUN/watched 2>/dev/null; then setsid kobo watch_link </dev/null >/dev/null 2>&1 & fi
}

# The test does the importing, as it has sqlite3.
rescan() {
	case $(get view) in HomePageView | DragonLibraryView) put import asked ;; *) harm "an import over $(get view)" ;; esac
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
qndb-s) listen "$2" once "wait $2" ;;
kobo*) "$@" ;;
esac
