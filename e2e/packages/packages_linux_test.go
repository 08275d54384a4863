package packages

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const pdf = "%PDF-1.4\n1 0 obj<</Type/Catalog>>endobj\ntrailer<</Root 1 0 R>>\n%%EOF\n"

// publish lists books in a catalog, each as a PDF and as an EPUB.
func publish(server *site.Site, titles ...string) {
	var entries string
	for _, title := range titles {
		server.Put("/pdf/"+title, []byte(pdf+"%"+title))
		server.Put("/epub/"+title, testkit.EPUB(title))
		entries += fmt.Sprintf(`<entry><id>urn:%s</id><title>%[1]s</title><author><name>Ann Example</name></author>
			<link rel="http://opds-spec.org/acquisition" type="application/pdf" href="/pdf/%[1]s"/>
			<link rel="http://opds-spec.org/acquisition" type="application/epub+zip" href="/epub/%[1]s"/>
			<link rel="http://opds-spec.org/image/thumbnail" type="image/jpeg" href="/cover"/></entry>`, title)
	}
	server.Put("/cover", testkit.JPEG(100, 150))
	server.Put("/opds", site.CatalogPage("Home", entries))
}

// release is a folder made by `go run ./build`, and a PC's program.
type release struct {
	dir string
	pc  testkit.Binary
}

func wantSuccess(t *testing.T, result testkit.Result) {
	t.Helper()
	if result.Code != 0 {
		t.Fatal(result)
	}
}

func (r release) read(t *testing.T, name string) []byte {
	data, err := os.ReadFile(filepath.Join(r.dir, name))
	testkit.Must(t, err)
	return data
}

// unzip does what an owner with no PC program does.
func (r release) unzip(m *machine, name string) {
	cmd := exec.Command(testkit.Program(m.t, "busybox"), "unzip", "-oq", filepath.Join(r.dir, "readersync-"+name+".zip"), "-d", m.drive)
	wantSuccess(m.t, testkit.Finish(m.t, cmd))
}

func TestPackages(t *testing.T) {
	testkit.Slow(t)
	// Find out what is missing before the long build.
	kobo4().newMachine(t).powerOn()
	var names []string
	for _, r := range readers() {
		names = append(names, r.name)
	}
	dist := release{testkit.Release(t, names...), testkit.Build(t)}
	for _, r := range readers() {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			lifeCycle(t, dist, r)
		})
	}
	for name, test := range map[string]func(*testing.T, release){
		"a second build has the same bytes":        reproducible,
		"the example becomes the OPML file once":   starter,
		"a damaged update leaves the old program":  damagedUpdate,
		"a full system partition is left alone":    fullPartition,
		"a tight Kobo runs it from memory":         tightKobo,
		"a tight Kindle runs it from memory":       tightKindle,
		"a Kindle syncs on after a failed update":  failedKindleUpdate,
		"a Kindle stays in Airplane mode":          airplaneMode,
		"a Kobo restarts a service that died":      crashOnKobo,
		"a tablet is given the PC's zone":          tabletZone,
		"a kernel that is too old is not tried on": oldKernel,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, dist)
		})
	}
}

func lifeCycle(t *testing.T, dist release, r reader) {
	m := r.newMachine(t)
	server := site.New(t)
	publish(server, "First")
	server.Put("/feed", site.RSS(site.Story("1", site.Day(1))))
	opml := testkit.OPML(server.Outline("Home", "/opds", "") + server.Outline("Town", "/feed", ""))
	files{"readersync.opml": opml}.write(t, m.drive)
	factory := survey(t, m.root)
	fromPC := func(command ...string) {
		if r.hasDrive() {
			wantSuccess(t, dist.pc.Run(t, append(command, "--library", m.drive)...))
		}
	}
	fromPC("install", "--package", dist.dir)
	if !r.hasDrive() {
		name := "readersync-" + r.name + ".tar.gz"
		files{name: string(dist.read(t, name))}.write(t, m.drive)
	}

	m.powerOn()
	r.start(m)
	m.await("test -s /dev/storage/readersync-status.log")
	m.await(passIsOver)
	wantFile(m, r.book, "First")
	wantFile(m, r.edition, "")
	if strings.HasPrefix(r.name, "kobo") {
		m.must("ls /mnt/onboard/.kobo-images/*/*/*First_epub*GRID.parsed /mnt/onboard/.kobo-images/*/*/*News_Town*GRID.parsed")
	}
	if r.name == "kindle" {
		m.must("ls /mnt/us/system/thumbnails/thumbnail_*_portrait.jpg") // The edition's.
	}
	if !r.hasDrive() {
		m.must(`cd /dev/storage/.local/share/remarkable/xochitl && grep -q '"visibleName": "First"' *.metadata &&
			[ $(grep -l DocumentType *.metadata | wc -l) = 2 ] && for f in *.epub; do grep -q epub "${f%.epub}.content" || exit; done`)
	} else {
		m.await("! { ls -l /proc/[0-9]*/fd /proc/[0-9]*/cwd; cat /proc/[0-9]*/maps; } 2>/dev/null | grep /" + r.mountPoint)
	}

	// After a restart it runs again, once, and "Sync now" does not wait for the schedule.
	m.powerOff()
	m.powerOn()
	r.boot(m)
	m.await(agentRuns)
	publish(server, "First", "Second")
	r.syncNow(m)
	m.await("find /dev/storage -name '*Second.*' | grep -q . || grep -q Second /dev/storage/.local/share/remarkable/xochitl/*.metadata")
	m.await("grep -q '" + r.refresh + "' /tmp/calls")
	m.await(passIsOver + " && [ $(ps -o args | grep -c '[r]eadersync run') = 1 ]")

	m.powerOff()
	fromPC("uninstall")
	m.powerOn()
	r.remove(m)
	m.await(agentGone)
	if now := survey(t, m.root); !maps.Equal(factory, now) {
		maps.DeleteFunc(now, func(name, state string) bool { return factory[name] == state })
		t.Errorf("the system is not as it was: %v", now)
	}
	for name := range survey(t, m.drive) {
		// The folder "system/readersync" goes with the Kindle's covers, which stay.
		if strings.Contains(name, "readersync") && name != "readersync.opml" &&
			!strings.HasPrefix(name, ".readersync") && !strings.HasPrefix(name, "system/") {
			t.Errorf("%s is left on the drive", name)
		}
	}
	wantFile(m, r.book, "First")
	if got := m.must("cat /dev/storage/readersync.opml"); got != strings.TrimSpace(opml) {
		t.Errorf("the owner's file became %s", got)
	}
}

// wantFile looks for a file that really has the format of its name. With a
// title, it must be the very book that was served.
func wantFile(m *machine, pattern, title string) {
	m.t.Helper()
	matches, err := filepath.Glob(filepath.Join(m.drive, pattern))
	testkit.Must(m.t, err)
	if !slices.ContainsFunc(matches, func(name string) bool {
		data, err := os.ReadFile(name)
		testkit.Must(m.t, err)
		switch {
		case filepath.Ext(name) == ".pdf":
			return string(data) == pdf+"%"+title
		case filepath.Ext(name) == ".mobi":
			return bytes.Index(data, []byte("BOOKMOBI")) == 60
		case title != "":
			return bytes.Equal(data, testkit.EPUB(title))
		}
		return bytes.Index(data, []byte("application/epub+zip")) == 38 && !bytes.Equal(data, testkit.EPUB("First"))
	}) {
		m.t.Fatalf("there is no %s\n%s", pattern, m.must("cat /dev/storage/*.log; find /dev/storage"))
	}
}

func reproducible(t *testing.T, dist release) {
	again := release{dir: testkit.Release(t, "kobo4", "remarkable-arm")}
	sums := string(dist.read(t, "SHA256SUMS"))
	for line := range strings.Lines(string(again.read(t, "SHA256SUMS"))) {
		if !strings.Contains(sums, line) {
			t.Errorf("%q is not among\n%s", line, sums)
		}
	}
	check := exec.Command(testkit.Program(t, "busybox"), "sha256sum", "-c", "SHA256SUMS")
	check.Dir = dist.dir
	wantSuccess(t, testkit.Finish(t, check))
	if notices := string(dist.read(t, "NOTICES")); !strings.Contains(notices, "go.etcd.io/bbolt v") || !strings.Contains(notices, "Permission is hereby granted") {
		t.Error("the notices lack bbolt's licence")
	}
}

// startKobo unpacks the ZIP on the drive, lets change meddle, and boots.
func startKobo(dist release, m *machine, change string) {
	m.powerOff()
	dist.unzip(m, "kobo4")
	m.powerOn()
	m.must(change)
	kobo4().start(m)
}

func starter(t *testing.T, dist release) {
	m := kobo4().newMachine(t)
	startKobo(dist, m, "true")
	m.await(agentRuns)
	m.must("cd /mnt/onboard && grep -q '<opml' readersync.opml && ! ls readersync.opml.example .adds/readersync/readersync")
	m.must("/usr/local/readersync/readersync version | grep -q " + testkit.ReleaseVersion)
	// As Notepad saves it.
	startKobo(dist, m, "cd /dev/storage && mv readersync.opml readersync.opml.txt")
	m.await(agentRuns)
	m.must("! ls /mnt/onboard/readersync.opml")
}

func damagedUpdate(t *testing.T, dist release) {
	m := kobo4().newMachine(t)
	startKobo(dist, m, "true")
	m.await(agentRuns)
	startKobo(dist, m, "cd /dev/storage/.adds/readersync && cp readersync /tmp/whole && truncate -s 9000000 readersync")
	m.await(agentRuns)
	m.must("cmp /tmp/whole /usr/local/readersync/readersync && ! ls /usr/local/readersync/*.new")
}

func oldKernel(t *testing.T, dist release) {
	m := kindle().newMachine(t)
	dist.unzip(m, "kindle")
	m.powerOn()
	m.mount()
	output, succeeded := m.run("uname() { echo 2.6.31-rt11-lab126; }; set -- sync; . /mnt/us/extensions/readersync/control.sh")
	if succeeded || !strings.Contains(output, "run readersync sync there") {
		t.Errorf("got %q", output)
	}
	m.must("! ls /var/local/readersync && ! ls /etc/upstart/readersync.conf")
}
