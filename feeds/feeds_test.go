package feeds

import (
	"fmt"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"
)

// feedCase names a document, some fields of Item, and their values in each item.
type feedCase struct{ name, document, fields, want string }

func tryRead(document string) (Feed, []Item, error) {
	var items []Item
	base := &url.URL{Scheme: "http", Host: "example.org", Path: "/news/feed"}
	feed, err := Read(strings.NewReader(document), base, "", func(item Item) error {
		items = append(items, item)
		return nil
	})
	return feed, items, err
}

func read(t *testing.T, document string) (Feed, []Item) {
	t.Helper()
	feed, items, err := tryRead(document)
	if err != nil {
		t.Fatal(err)
	}
	return feed, items
}

func describe(items []Item, fields string) string {
	var all []string
	for _, item := range items {
		var values []string
		for field := range strings.FieldsSeq(fields) {
			value := reflect.ValueOf(item).FieldByName(field).Interface()
			if date, ok := value.(time.Time); ok && date.IsZero() {
				value = "-"
			} else if ok {
				value = date.Format(time.RFC3339)
			}
			values = append(values, fmt.Sprint(value))
		}
		all = append(all, strings.Join(values, " "))
	}
	return strings.Join(all, " | ")
}

func runCases(t *testing.T, cases []feedCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, items := read(t, c.document)
			if got := describe(items, c.fields); got != c.want {
				t.Errorf("%s:\n got %q\nwant %q", c.fields, got, c.want)
			}
		})
	}
}

func rss(items ...string) string {
	return `<rss version="2.0"><channel><title>F</title><item>` + strings.Join(items, "</item><item>") + `</item></channel></rss>`
}

func atomFeed(entries ...string) string {
	return `<feed xmlns="http://www.w3.org/2005/Atom"><title>F</title><author><name>Feed</name></author><entry>` + strings.Join(entries, "</entry><entry>") + `</entry></feed>`
}

func jsonFeed(items string) string {
	return `{"version":"https://jsonfeed.org/version/1.1","title":"F","authors":[{"name":"Feed"}],"items":[` + items + `]}`
}

func rssCases() []feedCase {
	return []feedCase{
		{"0.90", `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://my.netscape.com/rdf/simple/0.9/"><channel><title>F</title></channel><item><title>T</title><link>http://h/1</link></item></rdf:RDF>`, "Title URL", "T http://h/1"},
		{"0.91 with its DTD", `<!DOCTYPE rss PUBLIC "-//Netscape Communications//DTD RSS 0.91//EN" "http://127.0.0.1:1/rss.dtd"><rss version="0.91"><channel><language>fr_FR</language><item><title>caf&eacute;</title></item></channel></rss>`, "Title Language", "café fr-FR"},
		{"0.92 with no title", rss(`<description>D</description><enclosure url="b.epub" type="Application/EPUB+zip" length=" 12"/>`), "Summary Enclosures", "D [{http://example.org/news/b.epub application/epub+zip 12}]"},
		{"1.0 with Dublin Core", `<rdf:RDF xmlns="http://purl.org/rss/1.0/" xmlns:d="http://purl.org/dc/elements/1.1/"><item rdf:about="http://h/1"><d:title>T</d:title><d:creator>Ann</d:creator><d:subject>S</d:subject><d:date>2040-01-02</d:date><d:language>de</d:language></item></rdf:RDF>`,
			"GUID URL Title Authors Categories Published Release Language", "http://h/1 http://h/1 T [Ann] [S] 2040-01-02T00:00:00Z - de"},
		{"pubDate is the release", rss(titled + `<pubDate>Mon, 02 Jan 2040 03:04:05 EST</pubDate>`), "Published Release", "2040-01-02T08:04:05Z 2040-01-02T08:04:05Z"},
		{"content:encoded with no declaration", rss(`<description>&lt;p>S</description><content:encoded><![CDATA[<p>C</p>]]></content:encoded>`), "Summary Content", "<p>S <p>C</p>"},
		{"bare HTML in a description", rss(`<description>a<br>b <img src=x.png> <p>c</description>` + titled), "Title Summary", `T a<br/>b <img src="x.png"/> <p>c</p>`},
		{"hundreds of unclosed tags", rss(titled+`<description>`+strings.Repeat("<p>a<br>", 400)+`</description>`, titled), "Title", "T | T"},
		{"titles", rss(`<title>Using &lt;div> and Vec&lt;T></title>`, `<title>&lt;b>Q&lt;/b> &amp;amp; A</title>`, "<title> a\n <i>b</i> AT&T </title>"), "Title", "Using <div> and Vec<T> | Q & A | a b AT&T"},
		{"other vocabularies' titles and links", rss(`<media:title>M</media:title><x:title>X</x:title><atom:link rel="self" href="/s"/>` + titled + `<link> /1 </link>`), "Title URL", "T http://example.org/1"},
		{"guid as link", rss(titled+`<guid>http://h/1</guid>`, titled+`<guid isPermaLink="false">http://h/2</guid>`, titled+`<guid>3</guid>`), "GUID URL", "http://h/1 http://h/1 | http://h/2  | 3 "},
		{"authors", rss(titled+`<author>a@h.org (Ann)</author>`, titled+`<author>Bo &lt;b@h.org></author>`, titled+`<author>c@h.org</author><dc:creator>Cy</dc:creator>`, titled+`<author>d@h.org</author>`), "Authors", "[Ann] | [Bo] | [Cy] | [d@h.org]"},
		{"the link behind a tracker", rss(`<link>http://proxy/1</link><feedburner:origLink>http://h/1</feedburner:origLink>`), "URL", "http://h/1"},
		{"base", `<rss><channel><link>http://site/</link><item><link>http://site/a/1</link></item><item><link>http://other/2</link></item></channel></rss>`, "Base", "http://site/a/1 | http://site/"},
		{"an empty item", rss("", titled), "Title", "T"},
		{"a missing end of item", `<rss><channel><item><title>1</title><item><title>2</title></channel></rss>`, "Title", "1 | 2"},
		{"an unclosed link in the channel", `<rss><channel><link href="/f"><item><title>1</title></item></channel></rss>`, "Title", "1"},
		{"an unclosed Atom link in the channel", `<rss xmlns:a="http://www.w3.org/2005/Atom"><channel><a:link href="/f"><item><title>1</title></item></channel></rss>`, "Title", "1"},
		{"an item after the channel", `<rss><channel></channel></rss><item><title>1</title></item>`, "Title", "1"},
		{"a script's warning first", "<br />\n<b>Notice</b>: x" + rss(titled), "Title", "T"},
		{"upper case", `<RSS><CHANNEL><ITEM><TITLE>T</TITLE><PUBDATE>2 JAN 2020</PUBDATE></ITEM></CHANNEL></RSS>`, "Title Published", "T 2020-01-02T00:00:00Z"},

		{"media picture and caption", rss(`<media:content url="http://h/1" medium="image"><media:description>Dawn</media:description></media:content><media:thumbnail url="http://h/t"/>`), "Pictures", "[{http://h/1 Dawn}]"},
		{"media group", rss(`<media:group><media:title>G</media:title><media:content url="http://h/1.jpg" width="10"/><media:content url="http://h/2.jpg" width="20"/></media:group>`), "Pictures", "[{http://h/2.jpg G}]"},
		{"media sizes with no group", rss(`<media:content url="http://h/1.jpg?w=1" width="1"/><media:content url="http://h/1.jpg?w=2" width="2"/>`), "Pictures", "[{http://h/1.jpg?w=2 }]"},
		{"media video", rss(`<media:group><media:content url="http://h/v" type="video/mp4"/><media:thumbnail url="http://h/t"/><media:description>D</media:description></media:group>`), "Summary Pictures Enclosures", "D [{http://h/t }] [{http://h/v video/mp4 0}]"},
		{"an author's portrait", rss(titled + `<media:content url="http://0.gravatar.com/avatar/1" medium="image"/>`), "Pictures", "[]"},
		{"an enclosed picture", rss(`<enclosure url="http://h/1" type="image/png"/>`), "Pictures Enclosures", "[{http://h/1 }] []"},
	}
}

func atomCases() []feedCase {
	return []feedCase{
		{"an entry", atomFeed(`<id>i</id>` + titled + `<published>2040-01-01T00:00:00+01:00</published><updated>2041-01-01T00:00:00Z</updated><category term="t" label="L"/><category term="u"/>`),
			"GUID Published Updated Release Categories", "i 2039-12-31T23:00:00Z 2041-01-01T00:00:00Z - [L u]"},
		{"titles", atomFeed(`<title>&lt;b> &amp;amp;</title>`, `<title type="html">&lt;b>x&lt;/b> &amp;amp;</title>`, `<title type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">a <b>&lt;</b></div></title>`), "Title", "<b> &amp; | x & | a <"},
		{"contents", atomFeed(`<content>a &lt; b</content>`, `<content type="html">&lt;p>x</content>`, `<content type="xhtml"><h:p xmlns:h="http://www.w3.org/1999/xhtml">x<h:br/></h:p></content>`, `<content>&lt;p>x&lt;/p></content>`),
			"Content", `a &lt; b | <p>x | <p xmlns:h="http://www.w3.org/1999/xhtml">x<br/></p> | <p>x</p>`},
		{"links", atomFeed(`<link rel="replies" href="/r"/><link type="application/pdf" href="/p"/><link href="/1"/><link rel="enclosure" type="audio/ogg" length="3" href="/a"/>`),
			"URL Enclosures", "http://example.org/1 [{http://example.org/p application/pdf 0} {http://example.org/a audio/ogg 3}]"},
		{"content elsewhere", atomFeed(`<content type="text/html" src="/c"/>`), "URL", "http://example.org/c"},
		{"authors", atomFeed(titled, titled+`<author><name>Ann</name><email>a@h</email></author><author><name>Bo</name></author><contributor><name>No</name></contributor>`,
			titled+`<source><title>No</title><author><name>Source</name></author></source>`), "Title Authors", "T [Feed] | T [Ann Bo] | T [Source]"},
		{"base and language", `<feed xmlns="http://www.w3.org/2005/Atom" xml:base="http://h/a/" xml:lang="en"><entry xml:base="b/"><link href="1"/><content xml:base="c/" xml:lang="ar">x</content></entry></feed>`, "URL Base Language", "http://h/a/b/1 http://h/a/b/c/ ar"},
		{"0.3", `<feed version="0.3" xmlns="http://purl.org/atom/ns#"><entry><title mode="base64">SGk=</title><issued>2004-01-01T00:00:00</issued><modified>2005-01-01T00:00:00Z</modified>
			<summary type="text/html" mode="escaped">&lt;i>s</summary><content type="multipart/alternative"><content>p</content><content type="application/xhtml+xml"><b>x</b></content></content></entry></feed>`,
			"Title Published Updated Summary Content", "Hi 2004-01-01T00:00:00Z 2005-01-01T00:00:00Z <i>s <b>x</b>"},
	}
}

func jsonCases() []feedCase {
	return []feedCase{
		{"an item", jsonFeed(`{"id":12345678901234567890,"url":"/1","title":"a < b","summary":"s & t","content_html":"<p>c</p>","content_text":"no","date_published":"2020-01-02T03:04:05-01:00","tags":["x"],"language":"sv","image":"/i",
			"attachments":[{"url":"/b","mime_type":"application/pdf","size_in_bytes":7}]}`), "GUID URL Title Summary Content Published Categories Language Pictures Enclosures",
			"12345678901234567890 http://example.org/1 a < b s &amp; t <p>c</p> 2020-01-02T04:04:05Z [x] sv [{http://example.org/i }] [{http://example.org/b application/pdf 7}]"},
		{"plain content with raw line ends", jsonFeed("{\"content_text\":\"a <\n\nb\"}"), "Content", "<p>a &lt;</p><p>b</p>"},
		{"authors", jsonFeed(`{"title":"T"},{"title":"T","author":{"name":"Ann"}},{"title":"T","authors":[{"name":"Bo"},"Cy",null]}`), "Authors", "[Feed] | [Ann] | [Bo Cy]"},
		{"wrong types and stray commas", jsonFeed(`null,7,{"title":"1","tags":"x","content_html":5,"url":{},},`), "Title Categories", "1 [x]"},
		{"one broken item", jsonFeed(`{"title":"1"},{"title" "2"},{"title":"3"}`), "Title", "1 | 3"},
		{"a byte-order mark", "\ufeff\n" + jsonFeed(`{"title":"é"}`), "Title", "é"},
	}
}

func TestRSS(t *testing.T)      { runCases(t, rssCases()) }
func TestAtom(t *testing.T)     { runCases(t, atomCases()) }
func TestJSONFeed(t *testing.T) { runCases(t, jsonCases()) }

func TestFeedIsNotDescribedByItsImage(t *testing.T) {
	feed, _ := read(t, `<rss><channel><image><title>No</title><link>/no</link></image><itunes:title>No</itunes:title><atom:link rel="self" href="/no"/>
		<item><title>No</title></item><title>F</title><link>/</link><language>en</language></channel></rss>`)
	if want := (Feed{Title: "F", URL: "http://example.org/", Language: "en"}); !reflect.DeepEqual(feed, want) {
		t.Errorf("got %+v", feed)
	}
}

func TestDiscussionsAuthorsAndLineEnds(t *testing.T) {
	const wrapped = "This line of a description was wrapped by a mail program at the\nusual width."
	runCases(t, []feedCase{
		{"RSS comments", `<rss><channel><item><title>a</title><comments>/talk/1</comments></item><item><title>b</title><comments>12</comments></item></channel></rss>`,
			"Comments", "http://example.org/talk/1 | "},
		{"Atom replies", `<feed xmlns="http://www.w3.org/2005/Atom"><entry><title>a</title><link rel="replies" type="application/atom+xml" href="/f"/>` +
			`<link rel="replies" type="text/html" href="/talk"/></entry></feed>`, "Comments", "http://example.org/talk"},
		{"an external page", `{"items":[{"url":"/1","external_url":"http://other.test/x"}]}`, "URL External", "http://example.org/1 http://other.test/x"},
		{"dc:author", `<rss xmlns:d="http://purl.org/dc/terms/"><channel><item><title>a</title><d:author>Bo</d:author></item></channel></rss>`, "Authors", "[Bo]"},
		{"chapters", `{"items":[{"content_text":"0:00 Start\n2:10 The mill"}]}`, "Content", "<p>0:00 Start<br/>\n2:10 The mill</p>"},
		{"wrapping", `<feed xmlns="http://www.w3.org/2005/Atom"><entry><content type="text">` + wrapped + `</content></entry></feed>`, "Content", "<p>" + wrapped + "</p>"},
	})
}
