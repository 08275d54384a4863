package events

import (
	"errors"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// kernel holds descriptors, each -1 if the kernel refused it; poll skips those.
// Every call used here is in Linux 2.6.32, the oldest that Go runs on.
type kernel struct {
	mounts, uevents, routes, timer int
	folders
	quit  [2]int
	ended chan struct{}
}

func (w *Watcher) listen(isWatched func(string) bool, cables bool) (complete bool) {
	w.mounts = orNone(unix.Open("/proc/self/mounts", unix.O_RDONLY|unix.O_CLOEXEC, 0))
	if w.uevents = -1; cables {
		w.uevents = joinNetlink(unix.NETLINK_KOBJECT_UEVENT, 1)
	}
	w.routes = joinNetlink(unix.NETLINK_ROUTE,
		unix.RTMGRP_LINK|unix.RTMGRP_IPV4_IFADDR|unix.RTMGRP_IPV6_IFADDR|unix.RTMGRP_IPV4_ROUTE)
	// CLOCK_REALTIME runs on through suspend and, unlike its _ALARM twin, never ends one.
	w.timer = orNone(unix.TimerfdCreate(unix.CLOCK_REALTIME, unix.TFD_CLOEXEC|unix.TFD_NONBLOCK))
	w.inotify = orNone(unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK))
	w.ended = make(chan struct{})
	if unix.Pipe2(w.quit[:], unix.O_CLOEXEC) != nil {
		w.quit = [2]int{-1, -1}
		close(w.ended)
		return false
	}
	go w.relay(isWatched)
	return !slices.Contains([]int{w.mounts, w.routes, w.timer, w.inotify}, -1)
}

func orNone(fd int, err error) int {
	if err != nil {
		return -1
	}
	return fd
}

func joinNetlink(protocol int, groups uint32) int {
	fd := orNone(unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, protocol))
	if fd >= 0 && unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups}) != nil {
		_ = unix.Close(fd)
		return -1
	}
	return fd
}

// relay turns what the kernel says into events, the most urgent first.
func (w *Watcher) relay(isWatched func(string) bool) {
	defer close(w.ended)
	polled := []unix.PollFd{
		{Fd: int32(w.quit[0]), Events: unix.POLLIN},
		{Fd: int32(w.uevents), Events: unix.POLLIN},
		{Fd: int32(w.mounts), Events: unix.POLLPRI},
		{Fd: int32(w.inotify), Events: unix.POLLIN},
		{Fd: int32(w.routes), Events: unix.POLLIN},
		{Fd: int32(w.timer), Events: unix.POLLIN},
	}
	var plugs plugs
	buffer := make([]byte, 4096)
	for {
		if _, err := unix.Poll(polled, -1); err != nil {
			if !errors.Is(err, unix.EINTR) {
				time.Sleep(time.Second) // Out of memory: do not spin.
			}
			continue
		}
		for _, source := range polled {
			if source.Revents == 0 {
				continue
			}
			switch fd := int(source.Fd); fd {
			case w.quit[0]:
				return
			case w.mounts:
				w.send(Storage)
			case w.uevents:
				drain(fd, buffer, func(message []byte) {
					if plugs.pluggedIn(message) {
						w.send(Cable)
					}
				})
			case w.inotify:
				drain(fd, buffer, func(records []byte) { readChanges(records, isWatched, w.send) })
			case w.routes:
				drain(fd, buffer, func([]byte) {})
				w.send(Network)
			case w.timer:
				drain(fd, buffer, func([]byte) {})
				w.send(Alarm)
			}
		}
	}
}

// drain reads until nothing is left. A read also clears a socket's overflow
// and a timer's notice that the clock was set.
func drain(fd int, buffer []byte, visit func([]byte)) {
	for {
		n, err := unix.Read(fd, buffer)
		if err != nil || n <= 0 {
			return
		}
		visit(buffer[:n])
	}
}

func (k *kernel) setWallAlarm(at time.Time) {
	var spec unix.ItimerSpec
	// A time past 2038 does not fit on 32 bits; the timer of time awake still rings.
	if value, err := unix.TimeToTimespec(at); err == nil && at.Unix() > 0 {
		spec.Value = value
	}
	// Before Linux 3.0 the kernel cannot report that the clock was set.
	if unix.TimerfdSettime(k.timer, unix.TFD_TIMER_ABSTIME|unix.TFD_TIMER_CANCEL_ON_SET, &spec, nil) != nil {
		_ = unix.TimerfdSettime(k.timer, unix.TFD_TIMER_ABSTIME, &spec, nil)
	}
}

func (k *kernel) release() {
	_, _ = unix.Write(k.quit[1], []byte{0})
	<-k.ended
	for _, fd := range []int{k.quit[0], k.quit[1], k.mounts, k.uevents, k.routes, k.timer, k.inotify} {
		_ = unix.Close(fd)
	}
}
