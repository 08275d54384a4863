package storage_test

import (
	"errors"
	"net/http"
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const megabyte = 1 << 20

// smallLibrary is on a volume of 8 MB, with 2 MB reserved. The mount belongs
// to the test's thread, which ends with the test, and to what that starts.
func smallLibrary(t *testing.T, outlines string) testkit.Library {
	t.Helper()
	library := testkit.Library{Dir: t.TempDir(), Binary: testkit.Build(t)}
	runtime.LockOSThread()
	if err := unix.Unshare(unix.CLONE_NEWNS); err != nil {
		testkit.Missing(t, "a private mount namespace needs root: "+err.Error())
	}
	testkit.Must(t, unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""))
	testkit.Must(t, unix.Mount("tmpfs", library.Dir, "tmpfs", 0, "size=8m"))
	t.Cleanup(func() { testkit.Must(t, unix.Unmount(library.Dir, 0)) })
	library.Write(t, "readersync.opml", []byte(strings.Replace(testkit.OPML(outlines), "</head>", `<rs:defaults minFree="2MB"/></head>`, 1)))
	return library
}

func sized(id string, size int) site.Book {
	return site.Book{ID: id, Title: id, Data: testkit.EPUB(id, testkit.Member{Name: "pad", Data: testkit.Noise(id[0], size)})}
}

func free(t *testing.T, library testkit.Library) int64 {
	t.Helper()
	var stat unix.Statfs_t
	testkit.Must(t, unix.Statfs(library.Dir, &stat))
	return int64(stat.Bavail) * int64(stat.Bsize) //nolint:unconvert // Bsize is 32 bits wide on ARM.
}

func TestBookThatDoesNotFitIsRefusedAndTheReserveKept(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	unsized := sized("Unsized", 13*megabyte/2)
	s.Catalog("/shelf", sized("Large", 13*megabyte/2), sized("Small", 1000))
	library := smallLibrary(t, s.Outline("Home", "/shelf", ""))
	testkit.Contains(t, library.Sync(t).Want(t, 3, counts{Added: 1, Failed: 1}).Problems(), `"Large"`, "no room", "minFree")

	s.Catalog("/shelf", unsized)
	s.Handle("/files/Unsized", func(w http.ResponseWriter, _ *http.Request) { w.Write(unsized.Data) })
	testkit.Contains(t, library.Sync(t).Want(t, 3, counts{Failed: 1}).Problems(), "no room")
	testkit.Equal(t, library.Files(t), "Books/Home/Small.epub")
	if got := free(t, library); got < 7*megabyte {
		t.Errorf("only %d bytes are free: a refused book left something", got)
	}
}

func TestParallelDownloadsDoNotShareTheLastRoom(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Catalog("/shelf", sized("A", 7*megabyte/2), sized("B", 7*megabyte/2), sized("C", 7*megabyte/2))
	library := smallLibrary(t, s.Outline("Home", "/shelf", ""))
	library.Sync(t).Want(t, 3, counts{Added: 1, Failed: 2})
}

func TestTrashIsEmptiedOnlyWhenThatMakesRoom(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Catalog("/shelf", sized("Old", 4*megabyte), sized("Small", 1000))
	library := smallLibrary(t, s.Outline("Home", "/shelf", `mirror="true"`))
	library.Sync(t).Want(t, 0, counts{Added: 2})
	s.Catalog("/shelf", sized("Small", 1000))
	library.Sync(t).Want(t, 0, counts{Removed: 1})
	s.Catalog("/shelf", sized("Small", 1000), sized("Huge", 7*megabyte))
	if problems := library.Sync(t).Want(t, 3, counts{Failed: 1}).Problems(); strings.Contains(problems, "trash") {
		t.Fatalf("it could not have made room, yet: %s", problems)
	}
	s.Catalog("/shelf", sized("Small", 1000), sized("New", 4*megabyte))
	testkit.Contains(t, library.Sync(t).Want(t, 0, counts{Added: 1}).Problems(), "trash was emptied")
}

func TestFullOrReadOnlyVolumeSaysSoAndLosesNothing(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Catalog("/shelf", site.Books(1)...)
	s.Put("/news", site.RSS())
	library := smallLibrary(t, s.Outline("Home", "/shelf", "")+s.Outline("Paper", "/news", `fulltext="never"`))
	library.Sync(t).Want(t, 0, counts{Added: 1})
	s.Catalog("/shelf", site.Books(2)...)
	s.Put("/news", site.RSS(site.Story("1", site.Day(1))))
	refused := func(cause string) {
		t.Helper()
		result := library.Run(t, "sync")
		if result.Code == 0 {
			t.Fatal(result)
		}
		testkit.Contains(t, result.Stderr, cause)
	}

	library.Write(t, "readersync-filler", make([]byte, free(t, library)))
	refused("storage is full")
	library.Write(t, "readersync-filler", nil)
	testkit.Must(t, unix.Mount("", library.Dir, "", unix.MS_REMOUNT|unix.MS_RDONLY, ""))
	refused("read-only, as a reader makes it when it finds errors there; connect the reader to a PC and repair")
	if result := library.Run(t, "status"); result.Code != 0 {
		t.Fatal(result)
	}
	testkit.Must(t, unix.Mount("", library.Dir, "", unix.MS_REMOUNT, ""))
	library.Sync(t).Want(t, 0, counts{Added: 2})
}

func TestBookThatCannotBeOpenedIsFetchedAgain(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	if os.Geteuid() == 0 {
		o.Binary.Wrapper = []string{testkit.Program(t, "setpriv"), "--bounding-set=-dac_override,-dac_read_search"}
	}
	o.Sync(t).Want(t, 0, counts{Added: 1})
	testkit.Must(t, errors.Join(os.Chmod(o.Path(firstBook), 0), os.Chtimes(o.Path(firstBook), site.Day(1), site.Day(1))))
	o.Sync(t).Want(t, 0, counts{Updated: 1})
	testkit.Equal(t, o.Files(t), firstBook)
	o.wantFile(o.book.Data)
}
