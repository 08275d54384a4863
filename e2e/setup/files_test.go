package setup

import (
	"bytes"
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/config/opml"
	"readersync/internal/testkit"
)

// contents lists a file's addresses, and its folders by their paths.
func contents(t *testing.T, data []byte) (addresses, folders []string) {
	t.Helper()
	document, err := opml.Edit(data)
	testkit.Must(t, err)
	type outline struct {
		Text     string    `xml:"text,attr"`
		Address  string    `xml:"xmlUrl,attr"`
		Link     string    `xml:"url,attr"`
		Outlines []outline `xml:"outline"`
	}
	var parsed struct {
		Outlines []outline `xml:"body>outline"`
	}
	testkit.Must(t, xml.Unmarshal(document.Bytes(), &parsed))
	var walk func(path string, outlines []outline)
	walk = func(path string, outlines []outline) {
		for _, o := range outlines {
			if o.Address+o.Link != "" {
				addresses = append(addresses, strings.TrimSuffix(o.Address+o.Link, "/"))
			} else {
				folders = append(folders, path+"/"+o.Text)
			}
			walk(path+"/"+o.Text, o.Outlines)
		}
	}
	walk("", parsed.Outlines)
	slices.Sort(addresses)
	slices.Sort(folders)
	return slices.Compact(addresses), slices.Compact(folders)
}

func TestImportThenExportLosesNothingOfTheCorpus(t *testing.T) {
	testkit.Slow(t)
	paths, err := filepath.Glob(filepath.Join(testkit.Corpus(t, "opml"), "*.opml"))
	if err != nil || len(paths) == 0 {
		t.Fatal("the corpus has no OPML files", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			library := emptyLibrary(t)
			want(t, library.Run(t, "import", path), 0)
			once := file(t, library)
			want(t, library.Run(t, "import", path), 0, "Added 0 sources")
			if twice := file(t, library); twice != once {
				t.Errorf("a second import changed\n%s\ninto\n%s", once, twice)
			}
			if problems := check(t, library).Problems; len(problems) > 0 {
				t.Errorf("check says %v", problems)
			}
			exported := []byte(want(t, library.Run(t, "export"), 0).Stdout)
			testkit.Must(t, xml.NewDecoder(bytes.NewReader(exported)).Decode(new(struct{})))
			original, err := os.ReadFile(path)
			testkit.Must(t, err)
			wantAddresses, wantFolders := contents(t, original)
			addresses, folders := contents(t, exported)
			got := slices.Concat(addresses, folders)
			for _, kept := range slices.Concat(wantAddresses, wantFolders) {
				if !slices.Contains(got, kept) {
					t.Errorf("%s was lost", kept)
				}
			}
		})
	}
}

func TestImportMergesFolders(t *testing.T) {
	testkit.Slow(t)
	library := testkit.NewLibrary(t, `<outline text="News"><outline text="A" xmlUrl="http://127.0.0.1/a" user="ida"/></outline>`)
	library.Write(t, "in/new.opml", []byte(testkit.OPML(`<outline text="news" limit="3"><outline text="B" xmlUrl="127.0.0.1/b"/></outline>
		<outline text="Other"><outline text="A again" xmlUrl="feed://127.0.0.1/a"/><outline text="C" xmlUrl="127.0.0.1/c"/></outline>`)))
	want(t, library.Run(t, "import", library.Path("in/new.opml")), 0, "Added 2 sources", "1 already there")
	wantListed(t, library, "News/A", "News/B", "Other/C")
	testkit.Contains(t, file(t, library), `xmlUrl="127.0.0.1/b" rs:limit="3"`)

	library.Write(t, "in/word.opml", []byte(`{\rtf1 x}`))
	want(t, library.Run(t, "import", library.Path("in/word.opml")), 2, "word.opml", "RTF")
	want(t, library.Run(t, "import", library.Path("in/none.opml")), 2, "does not exist")
}

func TestExportHoldsEveryFileAndNoSecret(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	want(t, library.Run(t, "export"), 2, "no OPML file")
	library.Write(t, "dropped.opml", []byte(testkit.OPML(`<outline text="B" xmlUrl="http://127.0.0.1/b?apikey=`+password+`"/>`)))
	want(t, library.Run(t, "export"), 0, `text="B"`)
	library.Configure(t, `<outline text="A" xmlUrl="http://127.0.0.1/a" rs:password="`+password+`" rs:limit="5"/>`)
	want(t, library.Run(t, "export"), 0, `xmlUrl="http://127.0.0.1/a" rs:limit="5" `, `text="B"`)
}

func TestCheck(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	want(t, library.Run(t, "check"), 2, "readersync add")
	if checked := check(t, library); checked.Usable || len(checked.Problems) != 1 {
		t.Errorf("got %+v", checked)
	}
	library.Write(t, "readersync.opml", []byte(opml.Starter))
	want(t, library.Run(t, "check"), 0, "0 sources, 0 problems")

	s := newSite(t)
	s.Close()
	library.Configure(t, `<outline text="A" xmlUrl="`+s.URL+`" rs:pasword="`+password+`"/><outline type="include" text="L" url="`+s.URL+`/l"/>`)
	want(t, library.Run(t, "check"), 0, "readersync.opml line 2: warning: A:", "did you mean password?", "L (a list on the web", "1 source, 1 problem")
	library.Configure(t, "\n"+`<outline text="A" xmlUrl="`+s.URL+`" rs:every="6"/>`)
	want(t, library.Run(t, "check"), 3, `readersync.opml line 3: A: every="6"`)
	if entries, _ := os.ReadDir(library.Dir); len(entries) != 1 {
		t.Errorf("check wrote something: %v", entries)
	}
}

func TestADroppedExportIsAWholeSetUp(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	library.Write(t, "feedly.opml", []byte(`<opml version="1.0"><body><outline title="Sea" xmlUrl="`+s.URL+`/feed"/></body></opml>`))
	library.Write(t, "._feedly.opml", []byte("\x00\x05\x16\x07"))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
}

func TestABadValueCostsOneSourceInASync(t *testing.T) {
	testkit.Slow(t)
	s := newSite(t)
	library := testkit.NewLibrary(t, `<outline text="A" xmlUrl="`+s.URL+`/feed" keep="some"/><outline text="B" xmlUrl="`+s.URL+`/sport" limt="2"/>`)
	pass := library.Sync(t)
	if pass.Code != 3 || pass.Added != 1 {
		t.Fatal(pass.Result)
	}
	testkit.Contains(t, pass.Problems(), `line 2: keep="some"`)
	testkit.Contains(t, string(library.Read(t, "readersync-status.log")), `keep="some"`, "did you mean limit?")
}

func TestAListOnAServerFollowsTheUser(t *testing.T) {
	testkit.Slow(t)
	s := newSite(t)
	source := func(path, attributes string) string {
		return `<outline text="` + path + `" xmlUrl="/` + path + `" ` + attributes + `/>`
	}
	s.serve("/opds/list.opml", testkit.OPML(source("feed", "")))
	library := testkit.NewLibrary(t, `<outline type="include" text="Mine" url="`+s.URL+`/opds/list.opml" user="ida" password="hunter2"/>`)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})

	s.serve("/opds/list.opml", testkit.OPML(source("feed", "")+source("sport", "")+source("opds/next", "")))
	if pass := library.Sync(t); pass.Code != 3 || pass.Added != 1 || strings.Trim(strings.ReplaceAll(s.loginsSeen(), "/opds/list.opml", ""), " ") != "" {
		t.Fatalf("a login went to %s\n%s", s.loginsSeen(), pass.Result)
	}

	s.serve("/opds/list.opml", testkit.OPML(source("feed", "")))
	library.Sync(t).Want(t, 0, testkit.Counts{})
	for guid, bad := range map[string]string{"gone": "", "portal": page(), "cut": "<opml><body>"} {
		s.serve("/opds/list.opml", bad)
		s.serve("/feed", strings.Replace(feed("Sea"), "1</guid><title>Story", guid+"</guid><title>"+guid, 1))
		if pass := library.Sync(t); pass.Added != 1 {
			t.Fatalf("the last good copy did not stand in for a list that is %s: %s", guid, pass.Result)
		}
	}
}

func TestAListThatNeverArrivedCostsOnlyItself(t *testing.T) {
	testkit.Slow(t)
	s := newSite(t)
	library := testkit.NewLibrary(t, `<outline type="link" text="Mine" url="`+s.URL+`/none.opml"/><outline type="include" url="lists/local.opml"/>`)
	library.Write(t, "lists/local.opml", []byte(testkit.OPML(`<outline xmlUrl="`+s.URL+`/feed"/>`)))
	if pass := library.Sync(t); pass.Code != 3 || pass.Added != 1 || !strings.Contains(pass.Stdout, "Mine") {
		t.Fatal(pass.Result)
	}
}
