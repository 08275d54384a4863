package packages

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

// reader is how one kind of reader looks, and what it and its owner do.
type reader struct {
	name, mountPoint string
	system, drive    files
	// start follows the package's arrival, boot any later power-on, and remove a request to uninstall.
	start, boot, remove func(*machine)
	// syncNow is the owner's way of asking for a pass.
	syncNow func(*machine)
	// book and edition are patterns on the storage.
	book, edition string
	// refresh is the call that tells the stock library.
	refresh string
}

func readers() []reader {
	return []reader{kobo4(), kobo5(), kindle(), pocketBook(), remarkable("arm", "reMarkable 2.0"), remarkable("arm64", "reMarkable Ferrari")}
}

func kobo(name, firmware string, system files, boot func(*machine)) reader {
	system["usr/local/Kobo/"] = ""
	system["usr/bin/qndb"] = recorder + "echo HomePageView\n"
	return reader{
		name: name, mountPoint: "mnt/onboard", system: system,
		drive: files{".kobo/version": "N000000000000,4.9.77," + firmware + ",4.9.77,4.9.77,00000000-0000-0000-0000-000000000393"},
		boot:  boot, remove: boot,
		syncNow: func(m *machine) {
			m.must(`$(sed -n 's/^menu_item:main:Sync now:cmd_spawn:quiet://p' /mnt/onboard/.adds/nm/readersync)`)
		},
		book: "Books/Home/*First.epub", edition: "News/Town/Town *.kepub.epub", refresh: "qndb -m n3fssSyncOnboard",
	}
}

func kobo4() reader {
	r := kobo("kobo4", "4.41.23145", files{"etc/udev/rules.d/50-stock.rules": "# stock\n"}, func(m *machine) {
		// udev fires before the storage is mounted, may fire again, and gives no PATH.
		for range 2 {
			m.must(`env -i $(sed -n 's/^KERNEL=="loop0", RUN+="\(.*\)"$/\1/p' /etc/udev/rules.d/*)`)
		}
		m.mount()
	})
	r.start = func(m *machine) {
		m.must("cd /dev/storage/.kobo && tar zxf KoboRoot.tgz -C / && rm KoboRoot.tgz")
		r.boot(m)
	}
	return r
}

func kobo5() reader {
	r := kobo("kobo5", "5.8.216841", files{"etc/rcS.d/": "", "etc/init.d/": ""}, func(m *machine) {
		m.mount()
		m.must("for script in /etc/rcS.d/S*; do $script start; done")
	})
	r.start = func(m *machine) {
		const update = "/dev/storage/.kobo/update.tar"
		m.must("tar xf " + update + " -C /tmp driver.sh")
		for _, stage := range []string{"stage1", "stage2"} {
			if _, succeeded := m.run("/tmp/driver.sh " + update + " " + stage + " spaColour"); succeeded {
				m.t.Fatal("driver.sh succeeded, which sends the reader into recovery")
			}
		}
		m.must("rm " + update)
		r.boot(m)
	}
	return r
}

// initctl starts a job as upstart does, from its exec line.
const initctl = recorder + `[ "$1" = start ] || exit 0
setsid $(sed -n 's/^exec //p' "/etc/upstart/$2.conf") </dev/null >/dev/null 2>&1 &
`

func kindle() reader {
	const tap = "cd /mnt/us/documents && sh readersync.sh"
	return reader{
		name: "kindle", mountPoint: "mnt/us",
		system: files{
			"etc/prettyversion.txt": "Kindle 5.16.2 (0 0)\n", "etc/upstart/": "", "var/local/": "",
			"sbin/initctl": initctl, "usr/sbin/mntroot": recorder, "usr/sbin/eips": recorder, "usr/bin/lipc-set-prop": recorder,
		},
		drive: files{"documents/": "", "system/version.txt": "Kindle 5.16.2 (0 0)", "mkk/": "", "extensions/": ""},
		start: func(m *machine) {
			m.mount()
			m.must(tap)
		},
		boot: func(m *machine) {
			m.mount()
			m.must("grep -q '^start on framework_ready' /etc/upstart/readersync.conf && initctl start readersync")
		},
		remove: func(m *machine) {
			m.mount()
			m.must(tap)
		},
		syncNow: func(m *machine) {
			m.must(kualAction(m, "Sync now") + " && ! grep -q 'enable 1' /tmp/calls && grep -q 'eips.*Syncing' /tmp/calls")
		},
		book: "documents/Books/Home/*First.pdf", edition: "documents/News/Town/Town *.mobi", refresh: "doFullScan 1",
	}
}

func kualAction(m *machine, name string) string {
	var menu struct {
		Items []struct {
			Items []struct{ Name, Action, Params string }
		}
	}
	data, err := os.ReadFile(filepath.Join(m.drive, "extensions/readersync/menu.json"))
	testkit.Must(m.t, err)
	testkit.Must(m.t, json.Unmarshal(data, &menu))
	for _, item := range menu.Items[0].Items {
		if item.Name == name {
			return "cd /mnt/us/extensions/readersync && " + item.Action + " " + item.Params
		}
	}
	m.t.Fatalf("KUAL has no entry %q", name)
	return ""
}

func pocketBook() reader {
	tap := func(m *machine) {
		m.must("cd /mnt/ext1/applications && ./readersync.app && cat /tmp/calls && grep -q 'dialog.*Syncing' /tmp/calls")
	}
	open := func(m *machine) {
		m.mount()
		m.must("chmod +x /mnt/ext1/applications/*.app") // As every file is on FAT.
		tap(m)
	}
	return reader{
		name: "pocketbook", mountPoint: "mnt/ext1",
		system: files{"ebrmain/bin/dialog": recorder, "ebrmain/bin/netagent": recorder, "ebrmain/bin/scanner.app": recorder},
		drive:  files{"applications/": "", "system/config/": ""},
		start:  open, boot: open, syncNow: tap, remove: func(*machine) {},
		book: "Books/Home/*First.epub", edition: "News/Town/Town *.epub", refresh: "scanner.app",
	}
}

// systemctl starts our unit as systemd does, from its ExecStart line.
const systemctl = recorder + `[ "$1" = start ] || exit 0
setsid $(sed -n 's/^ExecStart=//p' "/etc/systemd/system/multi-user.target.wants/$2") </dev/null >/dev/null 2>&1 &
`

func remarkable(arch, model string) reader {
	const (
		documents = ".local/share/remarkable/xochitl/"
		control   = "/home/root/.local/share/readersync/control.sh"
	)
	name := "remarkable-" + arch
	return reader{
		name: name, mountPoint: "home/root",
		system: files{"sys/devices/soc0/machine": model + "\n", "etc/systemd/system/multi-user.target.wants/": "", "usr/bin/systemctl": systemctl},
		drive:  files{documents: ""},
		start: func(m *machine) {
			m.mount()
			m.must(strings.ReplaceAll("cd /home/root && tar xzf FILE && sha256sum -c readersync-setup/SHA256SUMS && "+
				"readersync-setup/control.sh install && rm -r FILE readersync-setup", "FILE", "readersync-"+name+".tar.gz"))
		},
		boot: func(m *machine) {
			m.mount()
			m.must("systemctl start readersync.service")
		},
		remove: func(m *machine) {
			m.mount()
			m.must("systemctl start readersync.service")
			m.await(agentRuns)
			m.must(control + " uninstall")
		},
		syncNow: func(m *machine) { m.must("! grep -q xochitl /tmp/calls && " + control + " sync") },
		book:    documents + "*.epub", edition: documents + "*.epub", refresh: "systemctl try-restart xochitl",
	}
}

func (r reader) hasDrive() bool { return !strings.HasPrefix(r.name, "remarkable") }

func (r reader) newMachine(t *testing.T) *machine {
	return newMachine(t, r.mountPoint, r.system, r.drive)
}
