package page

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"readersync/internal/install"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// follow starts the page with no library named, on the machine under root.
func follow(t *testing.T, root string, args ...string) *owner {
	t.Helper()
	return start(t, testkit.Build(t).Command(t, append([]string{"ui", "--no-browser", "--system-root", root}, args...)...))
}

// eject leaves the bare folder that the drive was mounted on.
func eject(t *testing.T, drive testkit.Library) (plugBack func()) {
	away := filepath.Join(t.TempDir(), "drive")
	testkit.Must(t, os.Rename(drive.Dir, away))
	testkit.Must(t, os.Mkdir(drive.Dir, 0o755))
	return func() {
		testkit.Must(t, os.Remove(drive.Dir)) // It fails if anything was written there.
		testkit.Must(t, os.Rename(away, drive.Dir))
	}
}

func TestAReaderPluggedInLaterAndEjected(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Catalog("/shelf", site.Books(1)...)
	for _, name := range []string{"found", "named", "named folder"} {
		t.Run(name, func(t *testing.T) {
			root := t.TempDir()
			var args []string
			if name != "found" {
				args = []string{"--library", filepath.Join(root, "media", "KOBO")}
			}
			o := follow(t, root, args...)
			drive := testkit.Library{Dir: filepath.Join(root, "media", "KOBO")}
			if waiting := o.get("./").says("Plug in your reader"); name == "named folder" {
				waiting.press("Use this folder").says("Your library")
			} else {
				plugIn(t, root, "KOBO")
				waiting.settled().says("Kobo Libra Colour", " free", "not installed yet")
			}
			o.add(s.URL + "/shelf")
			o.sync().says("1 added")
			o.get("shelf").says("Book 1")
			holdsNothingIn(t, o, drive.Dir)

			plugBack := eject(t, drive)
			o.get("shelf").says("Plug in your reader")
			for _, action := range []string{"add", "sync", "install", "options", "editions", "restore", "import", "remove", "get", "sync-this", "readers"} {
				o.post(action, url.Values{"url": {s.URL + "/shelf"}, "dir": {drive.Dir}}).says("not connected")
			}
			plugBack()
			o.get("shelf").says("Book 1")
		})
	}
}

func holdsNothingIn(t *testing.T, o *owner, dir string) {
	t.Helper()
	if runtime.GOOS != "linux" {
		return
	}
	open, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", o.process.Process.Pid))
	if len(open) == 0 {
		t.Error("the page's open files cannot be listed")
	}
	for _, descriptor := range open {
		if name, _ := os.Readlink(descriptor); strings.HasPrefix(name, dir) {
			t.Errorf("%s is still open", name)
		}
	}
}

// holdUp makes a path wait until it is released.
func holdUp(t *testing.T, s *site.Site, path string, data []byte) (asked <-chan struct{}, release func()) {
	arrived, released := make(chan struct{}), make(chan struct{})
	arrive, release := sync.OnceFunc(func() { close(arrived) }), sync.OnceFunc(func() { close(released) })
	t.Cleanup(release)
	s.Handle(path, func(w http.ResponseWriter, r *http.Request) {
		arrive()
		<-released
		site.File(data)(w, r)
	})
	return arrived, release
}

func TestEjectedWhileAServerIsAsked(t *testing.T) {
	testkit.Slow(t)
	s, drive := site.New(t), plugIn(t, t.TempDir(), "KOBO")
	asked, release := holdUp(t, s, "/news", site.RSS())
	o := open(t, drive)
	answer := make(chan *screen, 1)
	go func() {
		defer close(answer)
		answer <- o.add(s.URL + "/news")
	}()
	<-asked
	plugBack := eject(t, drive)
	release()
	(<-answer).says("not connected")
	plugBack()
}

func TestChoosingAmongReaders(t *testing.T) {
	testkit.Slow(t)
	root, elsewhere := t.TempDir(), filepath.Join(t.TempDir(), "elsewhere")
	plugIn(t, root, "ONE")
	two := plugIn(t, root, "TWO")
	two.Configure(t, site.New(t).Outline("Second's", "/shelf", ""))
	o := follow(t, root)
	o.get("./").says("Which reader?")
	o.post("readers", url.Values{"dir": {elsewhere}}).says("nothing was changed")
	o.post("readers", url.Values{"dir": {two.Dir}}).says("Second's").
		follow("Choose another reader").press("Use this folder").says("Your library", "ReaderSync")
}

func TestInstallAndUninstall(t *testing.T) {
	testkit.Slow(t)
	drive, packages, kobo := plugIn(t, t.TempDir(), "KOBO"), t.TempDir(), install.Kobo4()
	o := open(t, drive, "--package", packages)
	o.get("./").saysAt(".reader", "There is no package at", kobo.FileName())
	bare := open(t, drive).get("./").saysAt(".reader", "does not carry "+kobo.FileName(), "go run ./build -only kobo4", "readersync ui --package dist")
	if slices.Contains(bare.texts("button"), "Install") {
		t.Error("Install is offered by a program that has nothing to install")
	}

	var (
		members []testkit.Member
		sums    []byte
	)
	for _, name := range []string{kobo.Launcher, kobo.Folder + "/readersync", install.Starter} {
		data := []byte(testkit.OPML("<!-- " + install.KoboFolder + "/ -->"))
		members, sums = append(members, testkit.Member{Name: name, Data: data}), fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
	}
	members = append(members, testkit.Member{Name: kobo.Folder + "/" + install.Checksums, Data: sums})
	testkit.Must(t, os.WriteFile(filepath.Join(packages, kobo.FileName()), testkit.Zip(members...), 0o644))
	o.get("./").press("Install").says("copied to the reader. Eject the reader", "ready to install")
	testkit.Must(t, os.Remove(drive.Path(kobo.Launcher))) // As the reader does once it has applied it.
	o.get("./").says("is installed").press("Uninstall").says("is being removed")
}

func TestWhileAPassRuns(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	books := site.Books(2)
	s.Catalog("/shelf", books...)
	asked, release := holdUp(t, s, "/files/2", books[1].Bytes())
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", ""))
	o, other := open(t, library), open(t, library)
	o.get("./").press("Sync now")
	<-asked
	testkit.Eventually(t, "the first book", func() bool { return strings.Contains(string(o.get("progress").body), "Book 1") })
	o.get("./").says("See its progress").press("Sync now").says("under way already")
	o.get("trash").saysAt("#live", "A sync is under way")

	other.get("./").says("Another program is syncing")
	other.sync().says("Another sync is working on this library")
	waiting := other.get("shelf").saysAt("#live", "A sync is under way")

	o.get("progress").press("Stop").says("Stopped")
	waiting.settled().says("Shelf")
	release()
	o.sync().says("All done")
	testkit.Equal(t, library.Files(t), "Books/Home/Book 1.epub", "Books/Home/Book 2.epub")
}
