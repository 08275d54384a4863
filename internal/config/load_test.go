package config

import (
	"bytes"
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"readersync/internal/config/opml"
	"readersync/internal/storage/layout"
	"readersync/internal/testkit"
	"readersync/internal/web"
)

// world is files by name, and lists by URL.
type world map[string]string

// load also returns how each list was asked for.
func (w world) load(t *testing.T) (*Config, map[string]web.Access, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range w {
		if !strings.Contains(name, "://") {
			testkit.Library{Dir: dir}.Write(t, name, []byte(text))
		}
	}
	asked := map[string]web.Access{}
	c, err := Load(t.Context(), Options{File: filepath.Join(dir, layout.OPML), Library: dir,
		Fetch: func(_ context.Context, address, _ string, access web.Access, good func(io.Reader) error) (io.ReadCloser, error) {
			asked[address] = access
			text, ok := w[address]
			if !ok {
				return nil, errors.New("the server has no such list")
			}
			return io.NopCloser(strings.NewReader(text)), good(strings.NewReader(text))
		}})
	return c, asked, err
}

func (w world) mustLoad(t *testing.T) *Config {
	t.Helper()
	c, _, err := w.load(t)
	testkit.Must(t, err)
	return c
}

func loadOutlines(t *testing.T, outlines string) *Config {
	t.Helper()
	return world{layout.OPML: testkit.OPML(outlines)}.mustLoad(t)
}

func feed(name, attributes string) string {
	return fmt.Sprintf(`<outline text="%s" xmlUrl="https://%s.test/" %s/>`+"\n", name, strings.ToLower(name), attributes)
}

func include(address string) string { return `<outline type="include" url="` + address + `"/>` + "\n" }

func withDefaults(attributes, outlines string) string {
	return strings.Replace(testkit.OPML(outlines), "</head>", "<rs:defaults "+attributes+"/></head>", 1)
}

func wantSources(t *testing.T, c *Config, want string) {
	t.Helper()
	var got []string
	for _, s := range c.Sources {
		got = append(got, strings.TrimPrefix(s.Edition+"/"+s.Name, s.Name+"/"))
	}
	if strings.Join(got, " ") != want {
		t.Fatalf("the sources are %q, want %q; problems: %v", got, want, c.Problems)
	}
}

// wantProblems matches each problem, spelt "failed: " or "warning: " and its error, with parts joined by "…".
func wantProblems(t *testing.T, c *Config, want ...string) {
	t.Helper()
	if len(c.Problems) != len(want) {
		t.Fatalf("the problems are %q, want %q", c.Problems, want)
	}
	for i, p := range c.Problems {
		got := "warning: " + p.Error()
		if p.Failed {
			got = "failed: " + p.Error()
		}
		for part := range strings.SplitSeq(want[i], "…") {
			if !strings.Contains(got, part) {
				t.Errorf("got %q, want %q", got, want[i])
			}
		}
	}
}

const sample = `<opml version="2.0" xmlns:rs="urn:readersync:opml:1">
  <head><title>Zoë's reader</title><rs:defaults every="6h"/></head>
  <body>
    <outline type="opds" text="Attic" xmlUrl="https://attic.test/opds"
             rs:user="zoë" rs:password="pâté&amp;Toast" rs:path="Shelves/Up next" rs:mirror="true"/>
    <outline text="Café gazette" rs:at="07:15" rs:keep="5">
      <outline type="rss" text="Harbour – news" xmlUrl="https://harbour.test/feed?a=1&amp;copy=2" rs:fulltext="always"/>
      <outline type="rss" text="Morsels" xmlUrl="https://morsels.test/list.ibl"/>
    </outline>
  </body>
</opml>
`

func TestTheSampleInEveryForm(t *testing.T) {
	books, paper := DefaultSettings(), DefaultSettings()
	books.Every, books.Path, books.Mirror = 6*time.Hour, "Shelves/Up next", true
	paper.At, paper.Keep = []time.Duration{7*time.Hour + 15*time.Minute}, 5
	full := paper
	full.FullText = "always"
	// The IDs are stored in every library, so they must never change.
	want := []Source{
		{ID: "92e596eb6f7806bd", Name: "Attic", Edition: "Attic", CatalogHint: true, Line: 4, Settings: books,
			Access: web.Access{URL: "https://attic.test/opds", User: "zoë", Password: "pâté&Toast"}},
		{ID: "0f1988d49fc95a30", Name: "Harbour – news", Edition: "Café gazette", Line: 7, Settings: full,
			Access: web.Access{URL: "https://harbour.test/feed?a=1&copy=2"}},
		{ID: "2a72bff90b89284c", Name: "Morsels", Edition: "Café gazette", Line: 8, Settings: paper,
			Access: web.Access{URL: "https://morsels.test/list.ibl"}},
	}

	replace := func(pairs ...string) func(string) (string, error) {
		return func(text string) (string, error) { return strings.NewReplacer(pairs...).Replace(text), nil }
	}
	encodings := map[string]func(string) (string, error){
		"UTF-8":                   replace(),
		"UTF-8 with a mark":       unicode.UTF8BOM.NewEncoder().String,
		"UTF-16LE":                unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String,
		"UTF-16BE":                unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String,
		"UTF-16LE without a mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String,
		"Windows-1252":            charmap.Windows1252.NewEncoder().String,
	}
	typings := map[string]func(string) (string, error){
		"clean":                 replace(),
		"CRLF":                  replace("\n", "\r\n"),
		"CR":                    replace("\n", "\r"),
		"declared as UTF-8":     replace("<opml ", `<?xml version="1.0" encoding="UTF-8"?><opml `),
		"curly quotes":          replace(`="`, "=“", `"`, "”"),
		"bare ampersands":       replace("&amp;", "&"),
		"no prefix":             replace(` xmlns:rs="urn:readersync:opml:1"`, "", "rs:", ""),
		"no declaration":        replace(` xmlns:rs="urn:readersync:opml:1"`, ""),
		"another prefix":        replace("xmlns:rs", "xmlns:x", "rs:", "x:"),
		"yes for true":          replace(`"true"`, `"Yes"`),
		"no scheme":             replace("https://", ""),
		"feed and opds schemes": replace(`type="opds" `, "", "https://attic", "opds://attic", "https://", "feed://"),
		"spaces round values":   replace(`"https`, `" https`, `opds"`, `opds "`, `"6h"`, `" 6 h "`),
		"no type":               replace(`type="rss" `, ""),
		"lower case":            replace("xmlUrl", "xmlurl"),
		"upper case": replace("<opml", "<OPML", "/opml", "/OPML", "outline", "OUTLINE", "body", "BODY", "head", "HEAD", "rs:defaults", "RS:DEFAULTS",
			"xmlUrl", "XMLURL", "text", "TEXT", "type", "TYPE", `"opds"`, `"OPDS"`, "rs:", "RS:", "mirror", "MIRROR", "always", "ALWAYS", "6h", "6H"),
	}
	for encoding, encode := range encodings {
		for typing, retype := range typings {
			t.Run(encoding+", "+typing, func(t *testing.T) {
				text, _ := retype(sample)
				text, err := encode(text)
				testkit.Must(t, err)
				c := world{layout.OPML: text}.mustLoad(t)
				wantProblems(t, c)
				for i := range c.Sources {
					c.Sources[i].File = ""
				}
				if !reflect.DeepEqual(c.Sources, want) {
					t.Errorf("got  %+v\nwant %+v", c.Sources, want)
				}
			})
		}
	}
}

func TestWhichFilesAreRead(t *testing.T) {
	one := func(name string) string { return testkit.OPML(feed(name, "")) }
	for name, c := range map[string]struct {
		files world
		want  string
	}{
		"Notepad's name":     {world{"readersync.opml.txt": one("A")}, "A"},
		"capitals":           {world{"ReaderSync.OPML": one("A"), "a.opml": one("B")}, "A B"},
		"only an export":     {world{"feedly.opml": one("A")}, "A"},
		"ours first":         {world{"a.OPML": one("B"), layout.OPML: one("A"), "z.opml.txt": one("C")}, "A B C"},
		"not these":          {world{layout.OPML: one("A"), "._a.opml": "\x00\x05", "~$a.opml": "x", layout.OPML + ".bak": one("B"), "sub.opml/c.opml": one("C")}, "A"},
		"included and there": {world{layout.OPML: testkit.OPML(`<outline text="F">` + include("a.opml") + `</outline>`), "a.opml": one("A")}, "F/A"},
	} {
		t.Run(name, func(t *testing.T) {
			got := c.files.mustLoad(t)
			wantSources(t, got, c.want)
			wantProblems(t, got)
		})
	}
}

func TestAFileElsewhereStandsAlone(t *testing.T) {
	downloads := testkit.Library{Dir: t.TempDir()}
	downloads.Write(t, "a.opml", []byte(testkit.OPML(feed("A", ""))))
	downloads.Write(t, "b.opml", []byte(testkit.OPML(feed("B", ""))))
	c, err := Load(t.Context(), Options{File: downloads.Path("a.opml"), Library: t.TempDir()})
	testkit.Must(t, err)
	wantSources(t, c, "A")
	if _, err := Load(t.Context(), Options{File: downloads.Path("typo.opml")}); !errors.Is(err, ErrMissing) {
		t.Errorf("got %v for a file that is not there", err)
	}
}

func TestBrokenFiles(t *testing.T) {
	const cut = "<opml><body>\n<outline text=\"A\">"
	_, _, err := world{layout.OPML: cut}.load(t)
	if p, ok := errors.AsType[Problem](err); !ok || p.File != layout.OPML || p.Line != 2 {
		t.Errorf("got %v for a main file that is cut off", err)
	}
	c := world{layout.OPML: testkit.OPML(feed("A", "")), "b.opml": cut}.mustLoad(t)
	wantSources(t, c, "A")
	wantProblems(t, c, "failed: b.opml line 2: the file is cut off")
	if !c.Partial {
		t.Error("the configuration is not marked partial")
	}

	path := filepath.Join(t.TempDir(), layout.OPML)
	testkit.Must(t, os.WriteFile(path, []byte(cut), 0o644))
	c, err = Load(t.Context(), Options{File: path, Data: c.Data})
	testkit.Must(t, err)
	wantSources(t, c, "A")
}

func TestABadValueCostsOnlyItsSources(t *testing.T) {
	c := world{layout.OPML: withDefaults(`timezone="Mars/Base" minBattery="30%"`, feed("A", "\n"+`limit="lots"`)+
		`<outline text="F" keep="-1">`+"\n"+feed("B", "")+feed("C", `keep="2"`)+"</outline>\n"+
		feed("D", `limit="1" rs:limit="2"`)+feed("E", `isComment="maybe"`)+
		`<outline text="G" xmlUrl="file:///etc/passwd"/>`+"\n"+`<outline text="Empty" every="often"/>`+"\n"+
		feed("H", `screen="600x800" rs:limt="3"`)+`<outline text="I" xmlUlr="https://i.test/"/>`)}.mustLoad(t)
	wantSources(t, c, "F/C H")
	wantProblems(t, c, `failed…line 1: timezone="Mars/Base"`, `failed…line 3: limit="lots"`, `failed…line 4: keep="-1"`,
		"failed…line 8: limit is given twice", "failed…line 9: isComment", "failed…line 10: the address", `warning…line 11: every="often"`,
		"warning…line 12…did you mean limit?", "warning…line 12: screen is ignored",
		"warning…line 13…did you mean xmlUrl?", "failed…line 13: this outline has no address")
	if c.MinBattery != 30 || c.MinFree != 100<<20 || c.Timezone != nil {
		t.Errorf("the reader's settings are %+v", c)
	}
}

func TestLoginsPassDownToOneOrigin(t *testing.T) {
	const login = `user="ann" password="pw"`
	at := func(address string) string { return `<outline xmlUrl="` + address + `"/>` }
	folder := func(outlines string) string { return `<outline text="F" ` + login + `>` + outlines + `</outline>` }
	for name, c := range map[string]struct {
		files  world
		want   []string
		warned bool
	}{
		"one origin":         {world{layout.OPML: testkit.OPML(folder(at("https://a.test/1")+at("HTTPS://A.test:443/2")) + at("https://a.test/3"))}, []string{"pw", "pw", ""}, false},
		"two hosts":          {world{layout.OPML: testkit.OPML(folder(at("https://a.test/") + at("https://b.test/")))}, []string{"", ""}, true},
		"two schemes":        {world{layout.OPML: testkit.OPML(folder(at("https://a.test/") + at("http://a.test/")))}, []string{"", ""}, true},
		"two ports":          {world{layout.OPML: testkit.OPML(folder(at("https://a.test/") + at("https://a.test:8443/")))}, []string{"", ""}, true},
		"a login of its own": {world{layout.OPML: testkit.OPML(folder(at("https://bob@a.test/")))}, []string{""}, false},
		"defaults":           {world{layout.OPML: withDefaults(login, at("https://a.test/")), "b.opml": testkit.OPML(at("https://b.test/"))}, []string{"pw", ""}, false},
		"mixed defaults":     {world{layout.OPML: withDefaults(login, at("https://a.test/")+at("https://b.test/"))}, []string{"", ""}, true},
	} {
		t.Run(name, func(t *testing.T) {
			got := c.files.mustLoad(t)
			var passwords []string
			for _, s := range got.Sources {
				passwords = append(passwords, s.Access.Password)
			}
			if !slices.Equal(passwords, c.want) || c.warned != (len(got.Problems) == 1) {
				t.Errorf("got %q and %v", passwords, got.Problems)
			}
		})
	}
}

func TestIdentity(t *testing.T) {
	id := func(outlines string) string { return loadOutlines(t, outlines).Sources[0].ID }
	first := id(`<outline text="A" xmlUrl="https://a.test/api/opds/key-1" path="Shelf" password="1"/>`)
	if id(`<outline text="F"><outline text="B" xmlUrl="https://u:2@A.test/api/opds/key-2" path=" shelf/"/></outline>`) != first {
		t.Error("a new name, folder, password or key made another source")
	}
	if id(`<outline xmlUrl="https://a.test/api/opds/key-1" query="Shelf"/>`) == first {
		t.Error("another selection is the same source")
	}
	if single, _ := Single("a.test/api/opds/key-3", Settings{Path: "Shelf"}); single.ID != first {
		t.Error("fetch and the file disagree")
	}

	c := loadOutlines(t, feed("A", `user="ann"`)+feed("A", `user="bob"`)+feed("A", `user="ann" limit="1"`))
	wantSources(t, c, "A A (2)")
	wantProblems(t, c, "warning…line 4…already…line 2")
	if c.Sources[0].ID != id(feed("A", "")) || c.Sources[1].ID == c.Sources[0].ID {
		t.Errorf("two people's shelves have the IDs %s and %s", c.Sources[0].ID, c.Sources[1].ID)
	}
	alone := loadOutlines(t, feed("A", `user="ann" limit="x"`)+feed("A", `user="bob"`))
	if wantSources(t, alone, "A (2)"); alone.Sources[0].ID != c.Sources[1].ID {
		t.Error("a bad value gave one person's books to the other")
	}
}

func TestNoSecretInNamesOrProblems(t *testing.T) {
	c := loadOutlines(t, `<outline xmlUrl="https://ann:canary@www.a.test/api/opds/canary?token=canary"/>
		<outline text="https://b.test/canary" xmlUrl="https://b.test/canary"/>
		<outline title="c.test/canary" xmlUrl="https://c.test/canary"/>
		<outline xmlUrl="https://ann:canary@:x/canary"/> <outline xmlUrl="canary:canary"/>
		<outline type="include" url="https://ann:canary@d.test/canary.opml"/>
		<outline type="include" url="d.test/canary?key=canary"/> <outline type="include" url="ann:canary@d.test"/>`+
		feed("E", `header="canary"`)+feed("F", `pasword="canary" password=my canary`)+feed("G", `limit="https://canary"`))
	wantSources(t, c, "a.test b.test c.test F")
	for _, p := range c.Problems {
		if strings.Contains(p.Source+p.Error(), "canary") {
			t.Errorf("%+v", p)
		}
	}
}

func TestLocalIncludes(t *testing.T) {
	c := world{
		layout.OPML: withDefaults(`keep="3"`, `<outline type="LINK" url="lists\a.opml" limit="9"/>`+"\n"+include("lists/none.opml")+
			`<outline type="link" text="A page" url="https://page.test/"/>`),
		"lists/a.opml": withDefaults(`keep="4"`, `<outline text="F">`+feed("A", "")+include("b.opml")+`</outline>`+feed("C", "")),
		"lists/b.opml": testkit.OPML(`<outline text="G">` + feed("B", "") + `</outline>` + include("../"+layout.OPML)),
	}.mustLoad(t)
	wantSources(t, c, "F/A F/B C")
	wantProblems(t, c, "failed: b.opml line 3…cycle", "failed: readersync.opml line 3…none.opml does not exist")
	if b := c.Sources[1]; b.Limit != 9 || b.Keep != 4 || b.File != "b.opml" {
		t.Errorf("got %+v", b)
	}
}

func TestIncludeLimits(t *testing.T) {
	deep := world{layout.OPML: testkit.OPML(include("https://l.test/1"))}
	for i := 1; i <= 6; i++ {
		deep[fmt.Sprint("https://l.test/", i)] = testkit.OPML(feed(fmt.Sprint("S", i), "") + include(fmt.Sprint(i+1)))
	}
	c := deep.mustLoad(t)
	wantSources(t, c, "S1 S2 S3 S4 S5")
	wantProblems(t, c, "failed…limit of 5")

	wide := world{}
	var includes string
	for i := range maxLists + 1 {
		address := fmt.Sprint("https://l.test/", i)
		includes, wide[address] = includes+include(address), testkit.OPML("")
	}
	wide[layout.OPML] = testkit.OPML(includes)
	wantProblems(t, wide.mustLoad(t), "failed…limit of 200")

	long := testkit.OPML(strings.Repeat(`<outline xmlUrl="https://a.test/"/>`, opml.MaxOutlines/2))
	full := world{layout.OPML: testkit.OPML(include("a.opml.xml") + include("b.opml.xml") + include("c.opml.xml")), "a.opml.xml": long, "b.opml.xml": long}
	if problems := full.mustLoad(t).Problems; !slices.ContainsFunc(problems, func(p Problem) bool { return strings.Contains(p.Text, "20,000") }) {
		t.Errorf("none of %d problems names the limit on sources", len(problems))
	}
}

func TestWhatARemoteListCannotDo(t *testing.T) {
	const address = "https://l.test/lists/a.opml"
	pin := strings.Repeat("ab", 32)
	c, asked, err := world{
		layout.OPML: testkit.OPML(`<outline type="include" text="L" url="` + address + `" user="ann" password="pw" pin="` + pin + `"/>` + feed("Mine", "")),
		address: withDefaults(`mirror="true" minFree="0"`, feed("L", `borrow="yes" caFile="ca.pem" confirmRemove="9"`)+feed("B", `user="own"`)+
			feed("Mine", `limit="1"`)+include("file:///lists/local.opml")+include("../local.opml")),
		"local.opml/x": "", "ca.pem": "not read",
	}.load(t)
	testkit.Must(t, err)
	wantSources(t, c, "L B Mine")
	if got, want := c.Sources[0], (web.Access{URL: "https://l.test/", Pin: pin, NamedBy: address}); !reflect.DeepEqual(got.Access, want) ||
		!reflect.DeepEqual(got.Settings, DefaultSettings()) {
		t.Errorf("got %+v", got)
	}
	if b, mine := c.Sources[1].Access, c.Sources[2]; b.User != "own" || b.Password+b.Pin != "" || mine.Limit != 0 || c.MinFree == 0 {
		t.Errorf("got %+v and %+v", b, mine)
	}
	if inner := asked["https://l.test/local.opml"]; asked[address].Password != "pw" || inner.Password != "" || inner.NamedBy != address {
		t.Errorf("the lists were asked for with %+v", asked)
	}
	wantProblems(t, c, "warning: L line 1: mirror is ignored", "warning…minFree is ignored", "warning…borrow is ignored", "warning…caFile is ignored",
		"warning…confirmRemove is ignored", "warning…already", "failed…cannot name a local file", "failed…no such list")
}

func TestWithoutTheNetworkListsAreLeftOut(t *testing.T) {
	c, err := Load(t.Context(), Options{File: filepath.Join(t.TempDir(), layout.OPML), Data: []byte(testkit.OPML(include("l.test/a.opml")))})
	testkit.Must(t, err)
	wantProblems(t, c)
	if !c.Partial || len(c.Unfetched) != 1 || c.Unfetched[0].Name != "l.test" {
		t.Errorf("got %+v", c)
	}
}

func TestCertificateFiles(t *testing.T) {
	server := httptest.NewTLSServer(nil)
	server.Close()
	der := server.Certificate().Raw
	want := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	c := world{"ca.pem": "\ufeff" + string(want), "certs/ca.cer": string(der), "key.pem": "no",
		layout.OPML: testkit.OPML(feed("A", `caFile="ca.pem"`) + feed("B", `caFile="certs\ca.cer"`) + feed("C", `caFile="key.pem"`) + feed("D", `caFile="certs"`)),
	}.mustLoad(t)
	wantSources(t, c, "A B")
	wantProblems(t, c, "failed…holds no certificate", "failed…cannot be read")
	if !bytes.Equal(c.Sources[0].Access.CA, want) || !bytes.Equal(c.Sources[1].Access.CA, want) {
		t.Error("the certificate was not passed on as PEM")
	}
}

func TestFeedsThatACatalogNames(t *testing.T) {
	parent := loadOutlines(t, `<outline xmlUrl="https://ann:pw@a.test/opds" token="t" path="P" mirror="1" limit="500" keep="2" images="no"/>`).Sources[0]
	base, _ := url.Parse("https://a.test/lists/news.opml")
	sources, err := ListedIn(parent, strings.NewReader(testkit.OPML(
		`<outline text="F"><outline text="Own" xmlUrl="/feed"/></outline>`+feed("B", `borrow="1"`)+feed("B", "")+include("more.opml"))), base)
	testkit.Must(t, err)
	wantSources(t, &Config{Sources: sources}, "F/Own B")
	news := Settings{FullText: "auto", Keep: 2}
	for i, want := range []web.Access{
		{URL: "https://a.test/feed", User: "ann", Password: "pw", Token: "t", NamedBy: base.String()},
		{URL: "https://b.test/", NamedBy: base.String()},
	} {
		if !reflect.DeepEqual(sources[i].Access, want) || !reflect.DeepEqual(sources[i].Settings, news) {
			t.Errorf("got %+v", sources[i])
		}
	}
}
