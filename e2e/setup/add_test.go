package setup

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	testsite "readersync/internal/testkit/site"
)

func TestFromAnEmptyFolderToBooks(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	library.Dir += "/new"
	want(t, library.Run(t, "add", s.URL+"/opds", "--user", user, "--password", password, "--path", "Shelves/Up next", "--name", "Home"),
		0, `Added the catalog "Home"`)
	want(t, library.Run(t, "add", strings.TrimPrefix(s.URL, "http://"), "--folder", "Paper", "--set", "FullText=never"), 0, `Added the feed "Harbour & sea"`)
	wantListed(t, library, "Home/Home", "Paper/Harbour & sea")
	testkit.Contains(t, file(t, library), `xmlUrl="`+s.URL+`/feed" rs:fulltext="never"`)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})

	want(t, library.Run(t, "remove", "home"), 0, `Removed "Home"`)
	library.Sync(t).Want(t, 0, testkit.Counts{})
	if files := library.Files(t); !slices.Contains(files, "Books/Home/A. Madeup - Flood.epub") {
		t.Errorf("the library holds %q", files)
	}
}

func TestAddSaysWhatAScriptLeftOut(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	login := strings.Replace(s.URL, "//", "//"+user+":"+password+"@", 1)
	bare := testsite.New(t)
	bare.Put("/", []byte(page()))
	for _, c := range []struct {
		args []string
		code int
		says string
	}{
		{[]string{s.URL + "/opds"}, 1, "--user and --password"},
		{[]string{s.URL + "/opds", "--user", "eve", "--password", password}, 1, "password"},
		{[]string{login + "/opds"}, 1, `--path one of "Authors", "Shelves"`},
		{[]string{login + "/opds", "--path", "Shelves/Later"}, 1, `"Up next"`},
		{[]string{login + "/opds/Ebb.epub"}, 1, "readersync fetch"},
		{[]string{login + "/gone?token=" + password}, 1, "127.0.0.1"},
		{[]string{bare.URL}, 1, "links no feed"},
		{[]string{s.URL + "/feed", "--path", "Shelves"}, 1, "not a catalog"},
		{[]string{"file:///feed.xml"}, 2, "not a web address"},
		{[]string{s.URL + "/feed", "--set", "limt=3"}, 2, "did you mean limit?"},
		{[]string{s.URL + "/feed", "--set", "folder=../x"}, 2, "leaves the library"},
		{[]string{s.URL + "/feed", "--name", "a\x1b[2J"}, 2, "control character"},
	} {
		want(t, library.Run(t, "add", c.args...), c.code, c.says)
	}
	if _, err := os.Stat(library.Path("readersync.opml")); err == nil {
		t.Error("a refused source made a file")
	}
}

func TestAddNamesAndDuplicates(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	s.serve("/twin", feed("Harbour & sea"))
	s.serve("/list.opml", testkit.OPML(""))
	want(t, library.Run(t, "add", s.URL+"/two"), 0, "taking the first")
	want(t, library.Run(t, "add", s.URL+"/twin"), 0, `"Harbour & sea (2)"`)
	want(t, library.Run(t, "add", s.URL+"/list.opml"), 0, `Added the list "Test"`)
	before := file(t, library)
	want(t, library.Run(t, "add", s.URL+"/feed", "--name", "Again"), 0, "already in")
	if file(t, library) != before {
		t.Error("adding a source twice changed the file")
	}
	want(t, library.Run(t, "add", "--offline", s.URL+"/opds/next", "--user", user, "--password", "old"), 0, `"127.0.0.1"`)
	want(t, library.Run(t, "add", s.URL+"/opds/next", "--password", password, "--user", user), 0, "now has the attributes")
	wantListed(t, library, "Harbour & sea/Harbour & sea", "Harbour & sea (2)/Harbour & sea (2)", "127.0.0.1/127.0.0.1")
	testkit.Contains(t, file(t, library), `rs:user="ida" rs:password="hunter2"/>`, `type="include" text="Test" url=`)
}

func TestAddUsesItsFoldersLogin(t *testing.T) {
	testkit.Slow(t)
	s := newSite(t)
	library := testkit.NewLibrary(t, `<outline text="Home" user="ida" password="hunter2"><outline text="Done" xmlUrl="`+s.URL+`/opds/done"/></outline>`)
	want(t, library.Run(t, "add", s.URL+"/opds/next", "--folder", "home"), 0)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
}

func TestALoginDoesNotFollowAPagesLinkToAnotherServer(t *testing.T) {
	testkit.Slow(t)
	s, other, library := newSite(t), newSite(t), emptyLibrary(t)
	s.serve("/opds/home", page(other.URL+"/opds/next"))
	want(t, library.Run(t, "add", s.URL+"/opds/home", "--user", user, "--password", password), 1, "login")
	if seen := other.loginsSeen(); seen != "" {
		t.Errorf("the login went to %s", seen)
	}
}

func TestAnEditLeavesOneBackupAndKeepsTheMode(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	const typed = "<OPML><BODY>\r\n<!-- mine -->\r\n<outline text=“A” xmlurl=“http://127.0.0.1/a” colour=red />\r\n</BODY></OPML>"
	library.Write(t, "readersync.opml.txt", []byte(typed))
	testkit.Must(t, os.Chmod(library.Path("readersync.opml.txt"), 0o600))
	want(t, library.Run(t, "add", "--offline", "--name", "B", "127.0.0.1/b"), 0)
	if backup := string(library.Read(t, "readersync.opml.txt.bak")); backup != typed {
		t.Errorf("the backup holds %q", backup)
	}
	want(t, library.Run(t, "remove", "127.0.0.1/b"), 0)
	wantListed(t, library, "A/A")
	testkit.Contains(t, string(library.Read(t, "readersync.opml.txt")), "<!-- mine -->\r\n", `colour="red"`)
	entries, err := os.ReadDir(library.Dir)
	testkit.Must(t, err)
	var names []string
	for _, entry := range entries[1:] { // After the state folder.
		names = append(names, entry.Name())
		if info, _ := entry.Info(); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("%s has the mode %v", entry.Name(), info.Mode())
		}
	}
	if !slices.Equal(names, []string{"readersync.opml.txt", "readersync.opml.txt.bak"}) {
		t.Errorf("the library holds %q", names)
	}
}

func TestABrokenFileIsNotEdited(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	const cut = "<opml><body>\n<outline text=\"A\" xmlUrl=\"http://127.0.0.1/a\"/>\n<outl"
	library.Write(t, "readersync.opml", []byte(cut))
	library.Write(t, "in/other.opml", []byte(testkit.OPML("")))
	for _, args := range [][]string{{"add", "--offline", "127.0.0.1/b"}, {"remove", "A"}, {"import", library.Path("in/other.opml")}, {"export"}, {"check"}, {"sync"}} {
		want(t, library.Run(t, args[0], args[1:]...), 2, "readersync.opml line 3: the file is cut off")
	}
	if file(t, library) != cut {
		t.Error("the file was changed")
	}
}

func TestEditsAtOnceAllCount(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	var running []*exec.Cmd
	for i := range 6 {
		cmd := library.Binary.Command(t, "add", "--library", library.Dir, "--offline", fmt.Sprint("127.0.0.1/", i))
		testkit.Must(t, cmd.Start())
		running = append(running, cmd)
	}
	for _, cmd := range running {
		testkit.Must(t, cmd.Wait())
	}
	if got := check(t, library).Sources; len(got) != len(running) {
		t.Errorf("the file lists %v", got)
	}
}

func TestRemove(t *testing.T) {
	testkit.Slow(t)
	library := testkit.NewLibrary(t, `<outline text="One"><outline text="World" xmlUrl="127.0.0.1/1"/></outline>
		<outline text="Two"><outline text="World" xmlUrl="127.0.0.1/2"/></outline>
		<outline text="Bad" xmlUrl="127.0.0.1/3" limit="x"/><outline text="Twice" xmlUrl="127.0.0.1/4"/>`)
	library.Write(t, "export.opml", []byte(testkit.OPML(`<outline text="Again" xmlUrl="127.0.0.1/4"/><outline text="Kept" xmlUrl="127.0.0.1/5"/>`)))
	want(t, library.Run(t, "remove", "World"), 2, "names 2 sources", "line 2", "line 3")
	want(t, library.Run(t, "remove", "Twise"), 2, `did you mean "Twice"?`)
	want(t, library.Run(t, "remove", "http://ida:"+password+"@127.0.0.1/9"), 2, "nothing")
	want(t, library.Run(t, "remove", ""), 2)
	want(t, library.Run(t, "remove", "One/World"), 0)
	want(t, library.Run(t, "remove", "two"), 0, "the folder")
	want(t, library.Run(t, "remove", "Bad"), 0)
	want(t, library.Run(t, "remove", "Twice"), 0, "readersync.opml", "export.opml")
	wantListed(t, library, "Kept/Kept")
}
