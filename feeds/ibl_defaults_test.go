package feeds

import (
	"os"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func defif(name, body string) string   { return `<defif name="` + name + `">` + body + `</defif>` }
func defifno(name, body string) string { return `<defifno name="` + name + `">` + body + `</defifno>` }
func setval(value string) string       { return `<defsetval>` + value + `</defsetval>` }
func getval(source string) string      { return `<defgetval source="` + source + `"/>` }
func setattr(attr, value string) string {
	return `<defsetattr attr="` + attr + `" value="` + value + `"/>`
}
func getattr(attr, source string) string {
	return `<defgetattr attr="` + attr + `" source="` + source + `"/>`
}

// ruled is a list with rules in its one channel.
func ruled(rules string, items ...string) string { return list("", channel(rules, items...)) }

const untitled = "<summary>S</summary>"

func defaultsCases() []feedCase {
	return []feedCase{
		{"at file level", list(defifno("channel/item/title", setval("D")), channel("", untitled, titled)+channel("", untitled)), "Title", "D | T | D"},
		{"at channel level, for that channel", list("", channel(defifno("item/title", setval("D")), untitled)+channel("", untitled)), "Title", "D | "},
		{"the channel's win", list(defifno("channel/item/title", setval("File")), channel(defifno("item/title", setval("Channel")), untitled)), "Title", "Channel"},
		{"for a channel's own element", list(defifno("channel/title", setval("D")), "<channel><item>"+titled+"</item></channel>"), "Channel", "D"},
		{"for the file's own element", list(defifno("role[@rel='author']/rolespec", setval("Ann")), channel("", titled)), "Authors", "[Ann]"},
		{"nested names are prepended", list(defif("channel", defif("item", defifno("title", setval("D")))), channel("", untitled)), "Title", "D"},
		{"defif as a condition", ruled(defif("item/category", defifno("../title", setval("D"))), untitled+"<category>c</category>", untitled), "Title", "D | "},
		{"defifno inside defifno", ruled(defifno("item/role", defifno("rolespec", setval("Ann"))), titled, titled+role("", "Bo")), "Authors", "[Ann] | [Bo]"},
		{"no item is created", list(defifno("channel/item/title", setval("D")), "<channel/>"), "Title", ""},
		{"later rules see earlier ones", ruled(defifno("item/title", setval("D"))+defifno("item/content", getval("title")), untitled), "Content", "D"},

		{"defsetval has a type", ruled(defifno("item/content", `<defsetval type="text/html"><b>x</b></defsetval>`), titled), "Content", "<b>x</b>"},
		{"an empty element exists", ruled(defifno("item/title", setval("D")), untitled+"<title/>"), "Title", ""},
		{"defgetval from a sibling", ruled(defifno("item/title", getval("summary/node()")), untitled), "Title", "S"},
		{"defgetval from the channel", ruled(defifno("item/title", getval("../title/node()")), untitled), "Title", "C"},
		{"defgetval from the file", list("<generator>G</generator>", channel(defifno("item/title", getval("../../generator")), untitled)), "Title", "G"},
		{"defgetval from an attribute", ruled(defifno("item/title", getval("link/@title")), `<link rel="full" href="/" title="&lt;L>"/>`), "Title", "<L>"},
		{"defgetval from a module", ruled(defifno("item/title", getval("m:name")), `<m:name xmlns:m="urn:m">M</m:name>`), "Title", "M"},
		{"defgetval brings type and mode", ruled(defifno("item/content", getval("summary")), `<summary type="text/html" mode="base64">PGI+eDwvYj4=</summary>`), "Content", "<b>x</b>"},
		{"a missing source lets the next follow", ruled(defifno("item/title", getval("content")+getval("summary")+setval("D")), untitled, "<guid>g</guid>"), "Title", "S | D"},
		{"a missing source creates nothing", ruled(defifno("item/title", getval("content"))+defifno("item/title", setval("D")), untitled), "Title", "D"},
		{"other items are out of reach", ruled(defifno("item/title", getval("../item/title")), titled, untitled), "Title", "T | "},

		{"defsetattr never replaces", ruled(defif("item/content", setattr("type", "text/html")), `<content>&lt;b></content>`, `<content type="text/plain">&lt;b></content>`), "Content", "<b> | &lt;b&gt;"},
		{"defsetattr on each match", ruled(defif("item/role", setattr("rel", "editor")), titled+role("", "Ann")+role("", "Bo")+role(`rel="author"`, "Cy")), "Authors", "[Cy]"},
		{"defsetattr creates", ruled(defifno("item/link", setattr("rel", "full")+setattr("href", "/d")), titled), "URL", "http://example.org/d"},
		{"defsetattr makes a reference", list(role(`id="a"`, "Ann"), channel(defifno("item/role", setattr("id", "a")), titled)), "Authors", "[Ann]"},
		{"defsetattr sets the language", ruled(defif("item", setattr("xml:lang", "fi")), titled), "Language", "fi"},
		{"a value after an attribute", ruled(defifno("item/date", setattr("rel", "published")+setval("2004")), titled), "Published Updated", "2004-01-01T00:00:00Z -"},
		{"defgetattr in defifno starts at the parent", ruled(defifno("item/link[@rel='self']", getattr("href", "guid/node()")), titled+"<guid>http://g/1</guid>", titled), "URL", "http://g/1 | "},
		{"defgetattr in defif starts at the element", ruled(defif("item/link", getattr("href", "node()")), `<link rel="full">http://g/1</link>`, `<link rel="full" href="http://g/2">x</link>`), "URL", "http://g/1 | http://g/2"},
		{"defgetattr falls through", ruled(defif("item/link", getattr("href", "../@id")+setattr("href", "http://g/d")), `<link rel="full"/>`), "URL", "http://g/d"},

		{"a predicate selects and is set", ruled(`<date rel="modified">2001</date><date rel="published">2002</date>`+defifno("item/date[@rel='published']", getval("../date[@rel='published']/node()")),
			titled+`<date rel="created">2000</date>`), "Published Updated", "2002-01-01T00:00:00Z 2000-01-01T00:00:00Z"},
		{"a predicate holds a slash", ruled(defifno("item/title", getval("link[@type='text/html']/@href")), `<link rel="respond" href="x"/>`), "Title", "x"},
		{"the specification's example", list(role(`id="b"`, "Bo"), channel(defifno("item/title", getval("role[@rel='author']/rolespec[@rel='name']/node()")),
			untitled+role(`rel="editor"`, "Ed")+role("", "Ann"), untitled+`<role id="b"/>`)), "Title", "Ann | Bo"},
		{"a whole role is copied", ruled(role(`rel="editor"`, "Ed")+defifno("item/role", getval("../role[@rel='editor']")), titled), "Authors", "[Ed]"},
		{"a name that ends in an attribute", ruled(defifno("item/link/@href", getval("node()")), `<link rel="full">http://g/1</link>`), "URL", "http://g/1"},
		{"a name that ends in a value", ruled(defifno("item/title/node()", setval("D")), "<title/>", titled), "Title", "D | T"},
	}
}

func TestIBLDefaults(t *testing.T) { runCases(t, defaultsCases()) }

func TestIBLBadRuleIsIgnoredWithItsLine(t *testing.T) {
	for _, rule := range []string{
		defifno("/ibl/channel/item/title", setval("D")), defifno("item//title", setval("D")), defifno("item[1]/title", setval("D")),
		defifno("item/*", setval("D")), defifno("item/title", getval("@a/b")), defif("item/summary", setval("D")), setval("D"),
		defif("item", `<defsetattr value="x"/>`), defifno(strings.Repeat("a/", maxSteps)+"title", setval("D")),
	} {
		feed, items := read(t, ruled("\n"+rule, untitled))
		if got := describe(items, "Title Summary"); got != " S" || len(feed.Warnings) != 1 || !strings.Contains(feed.Warnings[0], "line 2") {
			t.Errorf("%s: got %q, %q", rule, got, feed.Warnings)
		}
	}
}

func TestIBLLimitsCostNoItems(t *testing.T) {
	explosion := strings.Repeat(`<defif name="../category">`, 30) + strings.Repeat(`</defif>`, 30)
	for name, document := range map[string]string{
		"rules that multiply":    ruled(defif("item/category", explosion), titled+strings.Repeat("<category>c</category>", 20), titled),
		"a header of many parts": ruled(strings.Repeat("<category>c</category>", maxHeaderElements), titled, titled),
		"a large header":         ruled("<description>"+strings.Repeat("x", maxHeaderBytes)+"</description>", titled, titled),
	} {
		feed, items := read(t, document)
		if len(items) != 2 || len(feed.Warnings) != 1 || !strings.Contains(feed.Warnings[0], "limit") {
			t.Errorf("%s: %d items, %q", name, len(items), feed.Warnings)
		}
	}
}

func TestIBLExampleInTheManual(t *testing.T) {
	page, err := os.ReadFile("../docs/ibl.md")
	testkit.Must(t, err)
	_, example, _ := strings.Cut(string(page), "```xml")
	example, _, _ = strings.Cut(example, "```")
	feed, items := read(t, example)
	const want = "First bite [Ann Example] 2004-02-12T09:00:00Z <p>Small is better.</p>"
	if got := describe(items, "Title Authors Published Content"); got != want || feed.Hints.Minutes != 120 {
		t.Errorf("got %q, %+v", got, feed)
	}
}

func FuzzIBLDefaults(f *testing.F) {
	f.Add(defifno("channel/item/title", getval("../title/node()")), defif("item/role", getattr("id", "../@id")), role(`id="a"`, "Ann"))
	f.Add(defifno("role/role", setattr("id", "a")), defifno("../channel/item/role[@id='a']/rolespec", getval("../..")), `<role id="a"/>`)
	f.Add(defif("..", defifno("x", setval("y"))), defifno("item/content", getval("summary")), `<summary type="multipart/alternative"><summary/></summary>`)
	f.Fuzz(func(t *testing.T, fileRules, channelRules, item string) {
		checkAnyInput(t, list(fileRules, channel(channelRules, item, titled)))
	})
}
