package calibre_test

import (
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/calibre"
)

func TestFrontPageAndLoginAreEnough(t *testing.T) {
	s := calibre.Start(t, 2)
	library := testkit.NewLibrary(t, "")
	front := s.URL + "/#library_id=books&panel=book_list"
	testkit.Contains(t, library.Run(t, "add", front).Stderr, "asks for a login")
	library.Run(t, "add", front, "--name", "Home", "--user", calibre.User, "--password", calibre.Password)
	testkit.Contains(t, string(library.Read(t, "readersync.opml")), s.URL+"/opds?library_id=books")
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	library.Sync(t).Want(t, 0, testkit.Counts{})
	wantBooks(t, library, 1, 2)

	written := testkit.NewLibrary(t, s.Source("/mobile", ""))
	written.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	// That is its answer to Basic.
	if log := s.Log(t); strings.Contains(log, `" 400 `) {
		t.Errorf("calibre refused a request:\n%s", log)
	}
}
