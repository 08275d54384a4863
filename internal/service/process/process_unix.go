//go:build unix

package process

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
)

// niceness is low enough to keep page turns smooth, and not so low that a pass
// which holds a file system's lock starves.
const niceness = 10

// Lock takes a lock on a file. The kernel frees it however the process ends.
func Lock(path string) (io.Closer, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := syscall.FcntlFlock(file.Fd(), syscall.F_SETLK, &syscall.Flock_t{Type: syscall.F_WRLCK}); err != nil {
		_ = file.Close()
		if errors.Is(err, syscall.EAGAIN) || errors.Is(err, syscall.EACCES) {
			return nil, ErrLocked
		}
		return nil, err
	}
	return file, nil
}

// LockHolder asks the kernel who holds a lock, so the answer is never stale.
// The holder itself must not call it: closing the file would free the lock.
func LockHolder(path string) (pid int, held bool) {
	file, err := os.Open(path)
	if err != nil {
		return 0, false
	}
	defer func() { _ = file.Close() }()
	lock := syscall.Flock_t{Type: syscall.F_WRLCK}
	if syscall.FcntlFlock(file.Fd(), syscall.F_GETLK, &lock) != nil {
		return 0, false
	}
	return int(lock.Pid), lock.Type != syscall.F_UNLCK
}

func (r Request) signal() syscall.Signal {
	return [...]syscall.Signal{End: syscall.SIGTERM, Poke: syscall.SIGUSR1, SyncNow: syscall.SIGUSR2}[r]
}

// Listen delivers a request's signal from now on.
func Listen(r Request) <-chan os.Signal {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, r.signal())
	return signals
}

// Send makes a request of another process.
func Send(pid int, r Request) error {
	// A holder in another container shows as 0, which would mean our own group.
	if pid <= 0 {
		return errors.New("the service runs in another container; run this command there")
	}
	if err := syscall.Kill(pid, r.signal()); err != nil {
		return fmt.Errorf("the service cannot be reached (%w); run this command as the user who started it", err)
	}
	return nil
}

func detached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

func askToEnd(leader *os.Process) {
	// Ending is urgent. Only root may take the niceness back.
	_ = syscall.Setpriority(syscall.PRIO_PGRP, leader.Pid, 0)
	_ = syscall.Kill(-leader.Pid, syscall.SIGTERM)
}

func kill(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }
