// Package initsystem registers the service with whatever starts programs at
// boot. It holds the one copy of each reader's boot hook, for the packages and
// for `service install` alike.
package initsystem

import (
	"io/fs"
	"path"
	"strings"
)

// System is a way of starting programs at boot.
type System int

// The systems. On a Computer, kardianos/service finds out which init there is.
const (
	Computer System = iota
	Kobo4
	Kobo5
	Kindle
	PocketBook // Has no boot hook for an unprivileged program.
	Remarkable
)

const (
	name        = "readersync"
	description = "Brings books and news to the reader"
	unitName    = name + ".service"
)

// File is a file or a symbolic link of a boot hook.
type File struct {
	Path string // Slash-separated, from the root, with no leading slash.
	Mode fs.FileMode
	Data []byte
	Link string // The target, if this is a link.
}

// Hook returns the files that start a command at boot, each after those that it
// needs. None replaces a stock file, and none can delay or stop the boot.
func Hook(system System, command []string) []File {
	switch system {
	case Kobo4:
		const script = "usr/local/readersync/boot.sh"
		return []File{
			{Path: script, Mode: 0o755, Data: []byte("#!/bin/sh\n" +
				"# udev kills a slow script, so start readersync apart and return at once.\n" + launch(command))},
			{Path: "etc/udev/rules.d/98-readersync.rules", Mode: 0o644, Data: []byte(
				`KERNEL=="loop0", RUN+="/` + script + `"` + "\n")},
		}
	case Kobo5:
		return []File{
			{Path: "etc/init.d/readersync", Mode: 0o755, Data: []byte("#!/bin/sh\n" +
				"# Starts readersync apart and returns at once. To stop it: readersync service stop\n" +
				`[ "${1:-start}" = start ] || exit 0` + "\n" + launch(command))},
			{Path: "etc/rcS.d/S99readersync", Mode: 0o777, Link: "../init.d/readersync"},
		}
	case Kindle:
		return []File{{Path: "etc/upstart/readersync.conf", Mode: 0o644, Data: []byte(
			"# " + description + ".\n" +
				"start on framework_ready\nstop on stopping framework\n" +
				"respawn\nrespawn limit 3 600\nnormal exit 0 2 4\n" +
				"exec " + shellLine(command) + "\n")}}
	case Remarkable:
		return unitFiles("etc/systemd/system", command)
	}
	return nil
}

// launch undoes what udev passes on: a raised priority and a bare PATH. Not
// every reader is known to have setsid.
func launch(command []string) string {
	return `export PATH="${PATH:+$PATH:}/sbin:/usr/sbin:/bin:/usr/bin"` + "\n" +
		"cd / || exit 0\n" +
		"renice 0 -p $$ >/dev/null 2>&1\n" +
		"setsid true 2>/dev/null && apart=setsid || apart=\n" +
		"$apart " + shellLine(command) + " </dev/null >/dev/null 2>&1 &\n" +
		"exit 0\n"
}

func unitFiles(dir string, command []string) []File {
	return []File{
		{Path: path.Join(dir, unitName), Mode: 0o644, Data: []byte(unit(command, "multi-user.target"))},
		{Path: path.Join(dir, "multi-user.target.wants", unitName), Mode: 0o777, Link: "../" + unitName},
	}
}

// unit's OOMPolicy keeps the service alive when the kernel kills a pass.
func unit(command []string, target string) string {
	return "[Unit]\nDescription=" + description + "\nAfter=home.mount\n\n" +
		"[Service]\nExecStart=" + unitLine(command) + "\n" +
		"Restart=on-failure\nRestartSec=30\nRestartPreventExitStatus=2 4\n" +
		"KillMode=mixed\nTimeoutStopSec=5\nOOMPolicy=continue\n\n" +
		"[Install]\nWantedBy=" + target + "\n"
}

func shellLine(command []string) string {
	return joinQuoted(command, func(word string) string {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	})
}

// unitLine also escapes braces, which kardianos/service would take for a template.
func unitLine(command []string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "%", "%%", "$", "$$", "{", `\x7b`)
	return joinQuoted(command, func(word string) string { return `"` + escape.Replace(word) + `"` })
}

func joinQuoted(command []string, quote func(string) string) string {
	words := make([]string, len(command))
	for i, word := range command {
		words[i] = word
		if word == "" || strings.ContainsFunc(word, isSpecial) {
			words[i] = quote(word)
		}
	}
	return strings.Join(words, " ")
}

func isSpecial(r rune) bool {
	return !strings.ContainsRune("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-", r)
}
