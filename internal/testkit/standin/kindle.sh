# A Kindle's powerd, wifid and scanner, and "kindle", by which the test moves time on.

# The radio's two switches outlast a restart.
SWITCHES=/var/local/switches
AMAZONS_ALARM=57600

follow_switches() {
	if [ "$(cat $SWITCHES/wirelessEnable $SWITCHES/enable | tr -d '\n')$(get radio)" = 11alive ]; then link_up; else link_down; fi
}

set_alarm() {
	[ "$(get state)" = readyToSuspend ] || return 1
	[ "$1" -lt 180 ] || echo $(($(date +%s) + $1)) >>$RUN/alarms
}

# One of Amazon's services answers each event too, later than a prompt program does. So an
# alarm stands only if it is the second since the last event.
alarm_stands() { [ "$(tail -n 2 $RUN/alarms | grep -c '[0-9]')" = 2 ]; }

set_property() {
	case $1.$2 in
	com.lab126.cmd.wirelessEnable | com.lab126.wifid.enable) echo "$3" 1<>"$SWITCHES/$2" && sync && follow_switches ;;
	com.lab126.powerd.rtcWakeup) set_alarm "$3" ;;
	com.lab126.powerd.touchScreenSaverTimeout) ;;
	com.lab126.powerd.abortSuspend) [ "$(get state)" = readyToSuspend ] && put state screenSaver && put radio alive && follow_switches ;;
	com.lab126.scanner.doFullScan) find /mnt/us/documents -name '*.mobi' >$RUN/library ;;
	*) harm "$@" ;;
	esac
}

get_property() {
	case $2 in
	wirelessEnable) cat $SWITCHES/wirelessEnable ;;
	cmState) if [ "$(get link)" = up ]; then echo CONNECTED; else echo NA; fi ;;
	state | battLevel) get "$2" ;;
	isCharging | driveModeState) echo 0 ;;
	*) return 1 ;;
	esac
}

# count_down ends the screen saver's minute, and prints the state that it leads to. powerd waits some
# seconds after the last event. On a slow machine those last until the condition $1 holds.
count_down() {
	put radio dead && follow_switches
	put state readyToSuspend
	for level in 10 7 1; do
		[ "$(get state)" = readyToSuspend ] || break
		echo event >>$RUN/alarms
		emit "readyToSuspend $level"
		[ $level = 1 ] || sleep 0.7
	done
	for _ in $(seq 1200); do
		if [ "$(get state)" != readyToSuspend ] || eval "$1"; then break; fi
		sleep 0.2
	done
	[ "$(get state)" != readyToSuspend ] || put state suspended
	if alarm_stands; then put alarm "$(tail -n 1 $RUN/alarms)"; else put alarm $(($(date +%s) + AMAZONS_ALARM)); fi
	get state
}

# suspend_for stops the machine for $1 seconds. Handing the count of wake-ups back makes the
# kernel stay up if the alarm has rung already, as it may have on a busy machine.
suspend_for() {
	read -r count </sys/power/wakeup_count
	echo "+$1" >/sys/class/rtc/rtc0/wakealarm && echo "$count" >/sys/power/wakeup_count && echo freeze >/sys/power/state
}

# ring skips the night but for its last seconds, which the machine really sleeps through. The radio stays dead.
ring() {
	date -s "@$(($(get alarm) - 7))" >/dev/null
	suspend_for 8
	put state screenSaver
	emit "wakeupFromSuspend 30000"
}

pick_up() {
	put state active && put radio alive && follow_switches
	emit "wakeupFromSuspend 100"
	emit outOfScreenSaver
}

# power_on follows each boot. At the first, $1 is 0 for Airplane mode and else 1.
power_on() {
	if [ ! -d $SWITCHES ]; then
		mkdir -p /mnt/us $SWITCHES /mnt/onboard/documents /mnt/onboard/system
		rm -r /usr/local/Kobo /mnt/onboard/.kobo
		echo 'Kindle 5.16.2' >/etc/prettyversion.txt
		echo "$1" | tee $SWITCHES/enable >$SWITCHES/wirelessEnable
	fi
	mount -o move /mnt/onboard /mnt/us && put battLevel 80 && pick_up
}

case ${0##*/} in
lipc-set-prop)
	set_property "$2" "$3" "$4" || exit
	called "$3 $4"
	;;
lipc-get-prop) get_property "$@" && called "$2?" ;;
lipc-wait-event) listen "$5" "$1" "wait $5" ;;
kindle) "$@" ;;
esac
