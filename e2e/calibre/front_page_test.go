package calibre

import (
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func TestFrontPageAndLoginAreEnough(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts calibre")
	}
	s := start(t, 2)
	library := testkit.NewLibrary(t, "")
	front := s.url + "/#library_id=books&panel=book_list"
	testkit.Contains(t, library.Run(t, "add", front).Stderr, "asks for a login")
	library.Run(t, "add", front, "--name", "Home", "--user", user, "--password", password)
	testkit.Contains(t, string(library.Read(t, "readersync.opml")), s.url+"/opds?library_id=books")
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	library.Sync(t).Want(t, 0, testkit.Counts{})
	wantBooks(t, library, 1, 2)

	written := testkit.NewLibrary(t, s.source("/mobile", ""))
	written.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	// That is its answer to Basic.
	if log := s.log(t); strings.Contains(log, `" 400 `) {
		t.Errorf("calibre refused a request:\n%s", log)
	}
}
