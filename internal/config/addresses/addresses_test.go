package addresses

import (
	"encoding/hex"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func addressesIn(t *testing.T, file string) (found []string) {
	t.Helper()
	list, err := Read([]byte(file))
	if err != nil {
		t.Fatalf("%q: %v", file, err)
	}
	for _, entry := range list.Entries {
		found = append(found, entry.Address)
	}
	return found
}

// savedForms are a text as Notepad, TextEdit and spreadsheets encode it.
func savedForms(text string) map[string]string {
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text)
	bare, _ := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(windows)
	ansi, _ := charmap.Windows1252.NewEncoder().String(windows)
	return map[string]string{
		"UTF-8": text, "with a mark": "\ufeff" + windows, "UTF-16LE": little, "UTF-16BE": big, "UTF-16 with no mark": bare, "ANSI": ansi,
		"old Mac": strings.ReplaceAll(text, "\n", "\r"), "no last line end": strings.TrimSuffix(text, "\n"), "Ctrl-Z": windows + "\x1a",
	}
}

const (
	first  = "https://a.example/café?x=1,2#part"
	second = "https://b.example/feed"
)

func TestEveryFormReadsAlikeHoweverItIsSaved(t *testing.T) {
	for form, text := range map[string]string{
		"list":       "# Für später, à lire\n" + first + "\n\n  " + second + "  # News\n#https://c.example/\n",
		"pasted":     "- “" + first + "”\u00a0\nThe news: <" + second + ">\n",
		"one column": "\"# Mine, all\",,\n\"" + first + "\",,\n,,\n" + second + ";;\n",
		"notes":      "\"" + first + "\",Café\n" + second + ",Harbour news\n",
		"fenced":     "```text\nURL\n----\n" + first + "\n" + second + "\n```\n",
		"cells":      "Café\t" + first + "\n" + second + "\tNews\t\n",
		"Markdown":   "1. [Café](" + first + ")\n2. [News](" + second + ")\n",
		"Pocket": "title,url,time_added,cursor,tags,status\n\"Café, \"\"noir\"\"\",\"" + first + "\",1,,a|b,unread\n" +
			"Old,https://c.example/,2,,,archive\n" + second + "," + second + ",3,,,unread\n",
		"Instapaper": "URL,Title,Selection,Folder,Timestamp,Tags\n\"" + first + "\",Café,\"Two\nlines, see https://d.example/\",Unread,1,[]\n" +
			"https://c.example/,Old,,Archive,2,[]\n" + second + ",,,Cooking,3,[]\n",
		"semicolons":            "sep=;\nMy list;;\n;;\n Title ; URL ;Status\nCafé;" + first + ";unread\n;;\nNews;" + second + ";\n",
		"Pocket, in one column": "title,url,status;\n\"\"\"Café, noir\"\",\"\"" + first + "\"\",unread\";\nOld,https://c.example/,archive;\nNews," + second + ",unread;\n",
		"quoted code":           "URL,Selection\n\"" + first + "\",\"a\nreturn {\n<outline>\"\n" + second + ",\n",
		"emphasis":              "**" + first + "**\n`" + second + "`\n",
		"typed in TextEdit":     "return {\n{“" + first + "”},\n— {“https://c.example/”},\n{\"" + second + "\"}}\n",
		"tabs":                  "title\turl\tstatus\n\t" + first + "\tunread\nNews\t" + second + "\tunread\n",
		"opds.lua": "-- ./settings/opds.lua\nreturn {\n    [\"downloads\"] = {},\n    [\"servers\"] = {\n" +
			"[2] = {[\"url\"] = \"" + second + "\",},\n[1] = {[\"title\"] = \"Café\", [\"url\"] = \"" + first + "\"},\n},\n}\n",
		"feed_config.lua": "return {--keep\n --[[ {\"https://c.example/\"}, ]]\n { '" + first + "', limit = 2},\n-- {\"https://c.example/\"},\n{[[" + second + "]]};\n}--keep\n",
	} {
		for saved, file := range savedForms(text) {
			if got := addressesIn(t, file); !slices.Equal(got, []string{first, second}) {
				t.Errorf("%s, %s: %q", form, saved, got)
			}
		}
	}
}

func TestWhatPowerShellAppendsIsRead(t *testing.T) {
	appended, _ := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(second + "\r\n")
	testkit.Equal(t, addressesIn(t, "https://a.example/\r\n"+appended), "https://a.example/", second)
}

func TestRichTextReadsAsItShows(t *testing.T) {
	textEdit := `{\rtf1\ansi\ansicpg1252\cocoartf2761` + "\n" + `{\fonttbl\f0\fswiss\fcharset0 Helvetica;}{\colortbl;\red255\green255\blue255;}` +
		"\n" + `{\*\expandedcolortbl;;}\pard\tx566\f0\fs24 \cf0 # Mine\` + "\n" +
		`{\field{\*\fldinst{HYPERLINK "https://c.example/"}}{\fldrslt https://a.example/caf\'e9?x=1,2#part}}\` + "\n" + second + "}"
	wordPad := `{\rtf1\ansi{\*\generator Riched20 10.0}\uc1\pard https://a.example/caf\u233?\b0 ?x=1,2#part\par` + "\r\n" + second + `\par` + "\r\n}\r\n\x00"
	testkit.Equal(t, addressesIn(t, textEdit), first, second)
	testkit.Equal(t, addressesIn(t, wordPad), first, second)
}

func TestLinesTellAddressesFromWords(t *testing.T) {
	for line, want := range map[string]string{
		"example.org/feed": "example.org/feed", "nas:8080/opds": "nas:8080/opds", "ida:pw@192.168.1.5:8080": "ida:pw@192.168.1.5:8080",
		"feed:https://a.example/f": "feed:https://a.example/f", "https://a.example/Two words.epub": "https://a.example/Two words.epub",
		"https://a.example/Sea_(film)": "https://a.example/Sea_(film)", "https://a.example/ https://b.example/": "https://a.example/|https://b.example/",
		"\u200bhttps://a.example/\u200e": "https://a.example/", "Books:": "", "My reading list": "", "etc.": "",
		"https://a.example/;News\nhttps://b.example/;Sport":            "https://a.example/|https://b.example/",
		"https://a.example/a,b\nhttps://b.example/":                    "https://a.example/a,b|https://b.example/",
		"https://a.example/0,15,1.html\nhttps://a.example/0,15,2.html": "https://a.example/0,15,1.html|https://a.example/0,15,2.html",
		"10:30": "", "// https://a.example/": "", "<!-- https://a.example/ -->": "", "News\ta.example/rss": "a.example/rss", "See notes.txt": "",
		"https://a.example/,https://b.example/": "https://a.example/|https://b.example/", "https://a.example/?u=1,https://b.example/": "https://a.example/?u=1,https://b.example/",
	} {
		var got []string
		for entry := range Lines(line) {
			got = append(got, entry.Address)
		}
		if len(got) == 0 || strings.Join(got, "|") != want {
			t.Errorf("%q gives %q", line, got)
		}
	}
}

func TestAWrittenLineReadsBack(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		path := "/" + rapid.StringMatching(`[a-z,;'()|.=]{0,8}`).Draw(t, "path")
		entries := slices.Collect(Lines(Line("https://a.example"+path, rapid.StringMatching(`[ -~]{0,12}`).Draw(t, "title"))))
		if len(entries) != 1 {
			t.Fatal(entries)
		}
		if read, err := url.Parse(entries[0].Address); err != nil || read.Path != path {
			t.Fatal(entries, err)
		}
	})
}

// Python's plistlib wrote the binary ones.
var (
	asciiWebloc, _ = hex.DecodeString("62706c6973743030d101025355524c5f101668747470733a2f2f622e6578616d706c652f66656564080b0f00000000000001" +
		"01000000000000000300000000000000000000000000000028")
	wideWebloc, _ = hex.DecodeString("62706c6973743030d201020304544e616d655355524c51786f102100680074007400700073003a002f002f0061002e006500" +
		"780061006d0070006c0065002f00630061006600e9003f0078003d0031002c003200230070006100720074080d1216180000" +
		"00000000010100000000000000050000000000000000000000000000005d")
)

func TestShortcuts(t *testing.T) {
	windows := "[DEFAULT]\nBASEURL=https://c.example/\n[DOC#4]\nURL=https://c.example/\n[InternetShortcut]\nIconFile=https://c.example/i.ico\nURL=" + first + "\n"
	xml := `<?xml version="1.0"?>` + "\n" + `<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">` +
		"\n<plist version=\"1.0\"><dict>\n<key>URL</key>\n<string>" + second + "?a=1&amp;b=2</string></dict></plist>"
	for _, file := range savedForms(windows) {
		testkit.Equal(t, addressesIn(t, file), first)
	}
	testkit.Equal(t, addressesIn(t, xml), second+"?a=1&b=2")
	testkit.Equal(t, addressesIn(t, `{ URL = "`+first+`"; }`), first)
	testkit.Equal(t, addressesIn(t, string(asciiWebloc)), second)
	testkit.Equal(t, addressesIn(t, string(wideWebloc)), first)
}

func TestKOReadersSettingsBecomeAttributes(t *testing.T) {
	list, err := Read([]byte(`return {["opds_servers"] = {
		{title = "A \"b\"", url = "https://a.example/", username = "ida", password = "\104\x75n\\ter\
2", sync = true, n = -1.5e3, x = nil},
		{title = "Search", url = "https://a.example/?q=%s"}}}`))
	testkit.Must(t, err)
	testkit.Equal(t, []string{fmt.Sprint(list.Form == Catalogs, list.Entries, list.Notes[0].Line)},
		"true [{2 https://a.example/ A \"b\"  map[password:hun\\ter\n2 user:ida]}] 4")
	list, err = Read([]byte(`return {
		{"https://a.example/", limit = 0, download_full_article = true, include_images = false, enable_filter = true, filter_element = "main"},
		{"https://b.example/", limit = 7, download_full_article = false, filter_element = "main", credentials = {auth = {password = "x"}}}}`))
	testkit.Must(t, err)
	testkit.Equal(t, []string{fmt.Sprint(list.Form == Feeds, list.Entries, list.Notes[0].Line)},
		"true [{2 https://a.example/   map[fulltext:always images:false limit:all select:main]} {3 https://b.example/   map[fulltext:never limit:7]}] 3")
}

func TestWhatIsNoListIsRefusedByCause(t *testing.T) {
	for file, says := range map[string]string{
		"return {\n{\"https://a.example/\", limit = os.execute('x')}}":  "line 2 has a mistake, or code",
		"local x = 1\nreturn {\n{\"https://a.example/\"}}":              "line 1 has a mistake, or code",
		"return {{\"https://a.example/\"}}\nos.remove('x')":             "line 2 has a mistake, or code",
		"return {\n{\"https://a.example/\"}\n{\"https://b.example/\"}}": "line 3 has a mistake",
		"return {{\"https://a.example/":                                 "line 1 has a mistake",
		"return " + strings.Repeat("{", 100_000):                        "has a mistake",
		"return {[\"settings\"] = {}}":                                  "no catalog and no feed",
		"[InternetShortcut]\n":                                          "holds no address",
		string(asciiWebloc[:len(asciiWebloc)-9]):                        "holds no address",
		"PK\x03\x04":                                                    "unpack it",
		"os.execute('curl https://a.example/') return {}":               "line 1 has a mistake, or code",
		"local f = {\n-- {'https://a.example/'}\n}\nreturn f":           "line 1 has a mistake, or code",
		"return {servers = {}}":                                         "no catalog and no feed",
		"\x89PNG\x01 http://a.example/":                                 "no list of addresses",
		"Dear diary":                                                    "no list of addresses",
		`{"feeds": ["https://a.example/"]}`:                             "no list of addresses",
	} {
		if _, err := Read([]byte(file)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%.60q gives %v", file, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		string(asciiWebloc), string(wideWebloc), `{\rtf1 a\'e9\u233?\par}`, "title,url\na,\"" + second, "- (" + first + ") # x",
		`return {servers = {{url = "\x41\65", [[a]]}}} --[=[ ]=]`, "[InternetShortcut]\nURL=a",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		list, _ := Read(data)
		for _, entry := range list.Entries {
			if entry.Line < 1 {
				t.Errorf("%+v has no line", entry)
			}
		}
	})
}
