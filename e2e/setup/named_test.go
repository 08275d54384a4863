package setup

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func attic(t *testing.T) (*site, testkit.Library) {
	s, library := newSite(t), emptyLibrary(t)
	library.Configure(t, `<outline text="Home" rs:user="`+user+`" rs:password="`+password+`">`+
		`<outline type="opds" text="Attic books" xmlUrl="`+s.URL+`/opds" rs:path="Shelves/Up next"/></outline>`)
	return s, library
}

func TestANameStandsForItsAddressAndLogin(t *testing.T) {
	testkit.Slow(t)
	s, library := attic(t)
	s.serve("/opds", strings.Replace(s.pages["/opds"], "<entry>", `<link rel="search" type="application/atom+xml" href="/opds/done?q={searchTerms}"/><entry>`, 1))
	want(t, library.Run(t, "browse", "attic BOOKS", "--path", "Shelves"), 0, "Up next")
	want(t, library.Run(t, "search", "Home/Attic books", "ebb"), 0, "Ebb")
	want(t, library.Run(t, "browse", "Attic books", "--user", "eve:guess"), 1)
	want(t, library.Run(t, "browse", "Atic books"), 2, `did you mean "Attic books"?`)
	want(t, library.Run(t, "add", "Atic books", "--set", "limit=3"), 2, `did you mean "Attic books"?`)

	before := file(t, library)
	want(t, library.Run(t, "add", "Attic books", "--name", "Loft", "--set", "limit=lots"), 2, "not a count")
	testkit.Equal(t, []string{file(t, library)}, before)
	want(t, library.Run(t, "add", "Attic books", "--name", "Loft", "--set", "limit=3"), 0, `Changed "Loft"`)
	want(t, library.Run(t, "add", "Home", "--set", "at=Sunday 8am"), 0)
	testkit.Contains(t, file(t, library), `rs:limit="3"`, `rs:at="Sunday 8am"`)
	want(t, library.Run(t, "add", "Loft", "--path", "Shelves/Done", "--name", "Done"), 0, "Added the catalog")
	wantListed(t, library, "Home/Loft", "Done/Done")
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
}

func TestAddTellsANameFromAnAddress(t *testing.T) {
	testkit.Slow(t)
	library := testkit.NewLibrary(t, `<outline text="Vol. 1"><outline text="No. 2" xmlUrl="https://b.example/" rs:limit="lots" rs:keep="2"/></outline>`+
		`<outline xmlUrl="https://a.example/sport"/>`)
	want(t, library.Run(t, "add", "Vol. 1", "--set", "at=6:30"), 0, "Changed")
	want(t, library.Run(t, "add", "No. 2", "--set", "limit=2", "--set", "keep="), 0, "Changed")
	want(t, library.Run(t, "add", "a.example", "--user", user+":"+password), 0, "Changed")
	want(t, library.Run(t, "add", "a.example", "--name", "Front page", "--offline"), 0, "Added")
	wantListed(t, library, "Vol. 1/No. 2", "a.example/a.example", "Front page/Front page")
	if testkit.Contains(t, file(t, library), `rs:user="ida" rs:password="hunter2"`); strings.Contains(file(t, library), "keep") {
		t.Errorf("keep is still set:\n%s", file(t, library))
	}
}

func TestAPasswordGoesWithANamesUser(t *testing.T) {
	testkit.Slow(t)
	_, library := attic(t)
	want(t, library.Run(t, "browse", "Attic books", "--user", user), 0, "Shelves")
	want(t, library.Run(t, "add", "Attic books", "--password", "old"), 0)
	want(t, library.Run(t, "browse", "Attic books", "--password", password), 0, "Shelves")
	want(t, library.Run(t, "fetch", "Attic books", "--password", password), 0, "1 added")
}

func TestExportLeavesOutStrayText(t *testing.T) {
	testkit.Slow(t)
	library := testkit.NewLibrary(t, `<outline text="A" xmlUrl="https://a.example/"/> rs:password="`+password+`"`)
	want(t, library.Run(t, "export"), 0, `xmlUrl="https://a.example/"`)
}

func TestANewAddressKeepsTheHistory(t *testing.T) {
	testkit.Slow(t)
	_, library := attic(t)
	moved := newSite(t)
	want(t, library.Run(t, "add", newSite(t).URL+"/feed"), 0)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	testkit.Must(t, os.Remove(library.Path("Books/Attic books/A. Madeup - Flood.epub")))
	moved.serve("/opds/next", catalog("Up next", book("Flood")+book("Ebb")))
	want(t, library.Run(t, "add", "Attic books", "--address", moved.URL+"/opds"), 0)
	want(t, library.Run(t, "add", "Harbour & sea", "--address", moved.URL+"/feed"), 0)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	testkit.Equal(t, filesUnder(t, library, "Books"), "Books/Attic books/A. Madeup - Ebb.epub")
}

func TestPasswordFile(t *testing.T) {
	testkit.Slow(t)
	s := newSite(t)
	for _, saved := range []string{password, "\ufeff" + password + "\r\nmore", password + "\rmore", `{\rtf1\ansi{\fonttbl\f0 Helvetica;}\f0 ` + password + `}`, "\xff\xfe" + strings.Join(strings.Split(password+"\r\n", ""), "\x00") + "\x00"} {
		library, path := emptyLibrary(t), filepath.Join(t.TempDir(), "secret")
		testkit.Must(t, os.WriteFile(path, []byte(saved), 0o600))
		want(t, library.Run(t, "fetch", s.URL+"/opds/next", "--user", user, "--password-file", path), 0, "1 added")
		cmd := library.Binary.Command(t, "--library", library.Dir, "add", s.URL+"/opds/next", "--user", user, "--password-file", "-")
		cmd.Stdin = strings.NewReader(saved)
		want(t, testkit.Finish(t, cmd), 0)
		testkit.Contains(t, file(t, library), `rs:password="`+password+`"`)
	}
	library := emptyLibrary(t)
	want(t, library.Run(t, "browse", s.URL, "--password-file", "-"), 2, "no password")
	want(t, library.Run(t, "browse", s.URL, "--password-file", "nowhere"), 2, "nowhere")
	want(t, library.Run(t, "add", s.URL, "--password-file", "-", "--password", "x"), 2, "leave one out")
}

func TestLoopbackIsAWarningOnlyOnAReadersDrive(t *testing.T) {
	testkit.Slow(t)
	for _, address := range []string{"http://127.0.0.1:8080/opds?key=" + password, "localhost:8080", "http://[::1]/opds", "http://0.0.0.0:8080"} {
		library := emptyLibrary(t)
		if added := want(t, library.Run(t, "add", "--offline", address), 0); added.Stderr != "" {
			t.Errorf("in a plain folder: %s", added)
		}
		want(t, library.Run(t, "check"), 0, "0 problems")
		library.Write(t, ".kobo/version", []byte("N000000000000,4.1.15,4.41.23145,4.1.15,4.1.15,00000000-0000-0000-0000-000000000390"))
		want(t, library.Run(t, "check"), 0, "line 7: warning", "the reader itself")
		want(t, library.Run(t, "add", "--offline", address), 0, "warning", "the reader itself")
		want(t, library.Run(t, "add", check(t, library).Sources[0].Name, "--address", "http://192.168.1.20:8080"), 0)
		want(t, library.Run(t, "check"), 0, "0 problems")
	}
	library := testkit.NewLibrary(t, `<outline type="include" text="Mine" url="http://localhost:8000/list.opml"/>`)
	want(t, library.Run(t, "check", "--device", "kobo"), 0, "line 2: warning: Mine: on the reader, localhost")
}

func TestACalibreLibrarysFolderGetsTheSteps(t *testing.T) {
	testkit.Slow(t)
	_, library := attic(t)
	library.Write(t, "My books/metadata.db", nil)
	folder := library.Path("My books")
	for _, typed := range []string{folder, `"` + folder + `"`, folder + "/metadata.db", "file:///" + strings.TrimPrefix(filepath.ToSlash(folder), "/"), "My books"} {
		for _, command := range []string{"add", "fetch", "browse", "import"} {
			cmd := library.Binary.Command(t, command, typed, "--library", library.Dir)
			cmd.Dir = library.Dir
			want(t, testkit.Finish(t, cmd), 2, "Start Content server")
		}
	}
}

func TestAReaderWithNoZoneGetsThePCs(t *testing.T) {
	testkit.Slow(t)
	root := t.TempDir()
	testkit.Must(t, os.Mkdir(filepath.Join(root, "etc"), 0o755))
	if err := os.Symlink("/var/db/timezone/zoneinfo/Asia/Tokyo", filepath.Join(root, "etc", "localtime")); err != nil {
		t.Skip("this system's zone is no link")
	}
	add := func(library testkit.Library, device, zone, address string) string {
		cmd := library.Binary.Command(t, "add", "--offline", address, "--library", library.Dir, "--device", device, "--system-root", root)
		cmd.Env = append(cmd.Env, "TZ="+zone)
		want(t, testkit.Finish(t, cmd), 0)
		return file(t, library)
	}
	library := emptyLibrary(t)
	if text := add(library, "kobo", "Europe/Berlin", "a.example"); strings.Contains(text, "timezone") {
		t.Errorf("a Kobo has its own zone, but got:\n%s", text)
	}
	testkit.Contains(t, add(library, "remarkable", "Europe/Berlin", "b.example"), `timezone="Europe/Berlin"`)
	testkit.Contains(t, add(library, "remarkable", "America/Lima", "c.example"), `timezone="Europe/Berlin"`)
	testkit.Contains(t, add(emptyLibrary(t), "remarkable", "", "a.example"), `timezone="Asia/Tokyo"`)
}
