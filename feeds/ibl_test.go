package feeds

import (
	"reflect"
	"strings"
	"testing"
	"time"
)

func list(global, channels string) string {
	return `<ibl version="1.0" xmlns="http://dtd.geckotribe.com/ibl/1.0/">` + global + channels + `</ibl>`
}

func channel(header string, items ...string) string {
	return "<channel><title>C</title>" + header + "<item>" + strings.Join(items, "</item><item>") + "</item></channel>"
}

func oneItem(item string) string { return list("", channel("", item)) }

func role(attrs, name string) string {
	return "<role " + attrs + "><rolespec>" + name + "</rolespec></role>"
}

const titled = "<title>T</title>"

func iblCases() []feedCase {
	return []feedCase{
		{"several channels", list("", `<channel><title>A</title><item>`+titled+`</item></channel><channel/><channel><title>B</title><item>`+titled+`</item></channel>`), "Channel", "A | B"},
		{"a prefix", `<i:ibl xmlns:i="http://dtd.geckotribe.com/ibl/1.0/"><i:channel><i:item><i:title>T</i:title></i:item></i:channel></i:ibl>`, "Title", "T"},
		{"no namespace, any case", `<IBL><Channel><Item><TITLE>T</TITLE></Item></Channel></IBL>`, "Title", "T"},
		{"modules are ignored", oneItem(`<m:title xmlns:m="urn:m">no</m:title><title xmlns="urn:m">no</title>` + titled), "Title", "T"},
		{"elements with no place in an edition", list(`<generator>g</generator>`, channel(`<rating>r</rating><tagline>t</tagline>`,
			`<copyright>c</copyright><textinput name="q" href="/q"><content>no</content><label>l</label></textinput><content>yes</content>`)), "Content", "yes"},
		{"identity", list("", `<channel id="c"><item id="1">`+titled+`</item><item id="2"><guid>g</guid>`+titled+`</item></channel>`+
			`<channel><title>D</title><item id="1">`+titled+`</item></channel>`), "GUID", "c#1 | g | D#1"},
		{"categories", oneItem(titled + `<category domain="d">a</category><category>b</category>`), "Categories", "[a b]"},
		{"summary", oneItem(`<summary>s</summary>`), "Summary", "s"},

		{"plain is the default type", oneItem(`<content>a &lt;b> c</content>`), "Content", "a &lt;b&gt; c"},
		{"plain paragraphs", oneItem("<content>a\nb\n\nc</content>"), "Content", "<p>a<br/>\nb</p><p>c</p>"},
		{"plain title keeps its brackets", oneItem(`<title mode="escaped">&lt;b>x&lt;/b></title>`), "Title", "<b>x</b>"},
		{"xml is the default mode", oneItem(`<content type="application/xhtml+xml"><p>a &lt; b</p></content>`), "Content", "<p>a &lt; b</p>"},
		{"escaped", oneItem(`<title type="text/html" mode="escaped">&lt;b>x&lt;/b> &amp;amp; y</title>`), "Title", "x & y"},
		{"escaped but not said so", oneItem(`<content type="text/html">&lt;p>x</content>`), "Content", "<p>x"},
		{"base64", oneItem("<content type='text/html' mode='base64'>PHA+\n w6k8L3A+</content>"), "Content", "<p>é</p>"},
		{"base64 in a charset", oneItem(`<title type="text/plain; charset=koi8-r" mode="base64">zcnS</title>`), "Title", "мир"},
		{"a value that is not text", oneItem(titled + `<content type="image/png" mode="base64">AAAA</content>`), "Content", ""},
		{"type does not pass to descendants", list("", `<channel><item type="text/html"><title>&lt;b>x&lt;/b></title></item></channel>`), "Title", "<b>x</b>"},
		{"richest alternative", oneItem(`<content type="multipart/alternative"><content>p</content><content type="text/html"><i>h</i></content><content type="image/png">x</content></content>`), "Content", "<i>h</i>"},
		{"alternatives inherit attributes", oneItem(`<title type="multipart/alternative" mode="base64"><title>SGk=</title></title>`), "Title", "Hi"},
		{"alternatives override attributes", oneItem(`<title type="multipart/alternative" mode="base64"><title mode="xml">Hi</title></title>`), "Title", "Hi"},
		{"alternative in the own language", oneItem(`<content type="multipart/alternative" xml:lang="de-AT"><content xml:lang="en" type="text/html">en</content><content xml:lang="de">de</content></content>`), "Content", "de"},
		{"alternatives do not nest", oneItem(`<title type="multipart/alternative"><title type="multipart/alternative"><title>no</title></title><title>yes</title></title>`), "Title", "yes"},
		{"language", `<ibl xml:lang="en"><channel><item>` + titled + `</item></channel><channel xml:lang="fr"><item>` + titled +
			`</item><item xml:lang="de">` + titled + `</item><item><content xml:lang="he">x</content></item></channel></ibl>`, "Language", "en | fr | de | he"},

		{"an item's role is an author's", oneItem(titled + role("", "Ann") + role(`rel="contributor"`, "Bo") + role(`rel="author"`, "Cy")), "Authors", "[Ann Cy]"},
		{"name, else nick, else email", oneItem(titled + `<role><rolespec rel="email">e</rolespec><rolespec rel="nick">n</rolespec></role><role><rolespec rel="tel">1</rolespec><rolespec rel="email">e</rolespec></role>`), "Authors", "[n e]"},
		{"authors are inherited", list(role(`rel="author"`, "File"), channel("", titled)+channel(role(`rel="author"`, "Channel"), titled, titled+role("", "Item"))), "Authors", "[File] | [Channel] | [Item]"},
		{"an outer role with no rel only defines", list(role(`id="a"`, "Ann"), channel(`<role id="a"/>`, titled, titled+`<role id="a"/>`)), "Authors", "[] | [Ann]"},
		{"a reference has its definition's rel", list(role(`id="a" rel="editor"`, "Ann"), channel("", titled+`<role id="a"/>`)), "Authors", "[]"},
		{"a reference overrides rel", list(role(`id="a" rel="editor"`, "Ann"), channel("", titled+`<role id="a" rel="author"/>`)), "Authors", "[Ann]"},
		{"a channel refers to a role", list(role(`id="a"`, "Ann"), channel(`<role id="a" rel="author"/>`, titled)), "Authors", "[Ann]"},
		{"the nearest definition wins", list(role(`id="a"`, "File"), channel(role(`id="a"`, "Channel"), titled+`<role id="a"/>`,
			titled+`<role id="a" rel="author"/>`+role(`id="a" rel="editor"`, "Item"))+channel("", titled+`<role id="a"/>`)), "Authors", "[Channel] | [Item] | [File]"},
		{"a definition ends with its item", list("", channel("", titled+role(`id="a"`, "Ann"), titled+`<role id="a"/>`)), "Authors", "[Ann] | []"},

		{"both date forms", list("", channel("", titled+`<date rel="published">1076576400</date>`, titled+`<date rel="published">2004-02-12T10:00+01:00</date>`,
			titled+`<date rel="published">2004</date>`, titled+`<date rel="published">86400</date>`)), "Published",
			"2004-02-12T09:00:00Z | 2004-02-12T09:00:00Z | 2004-01-01T00:00:00Z | 1970-01-02T00:00:00Z"},
		{"dates default to created", oneItem(titled + `<date rel="created">2004</date><date rel="modified">2005</date>`), "Published Updated Release",
			"2004-01-01T00:00:00Z 2005-01-01T00:00:00Z 2004-01-01T00:00:00Z"},
		{"a date with no rel", oneItem(titled + `<date>2004</date>`), "Updated", "2004-01-01T00:00:00Z"},
		{"a channel's release holds its items", list("", channel(`<date rel="release">2030</date>`, titled, titled+`<date rel="release">2031</date>`)), "Published Release",
			"- 2030-01-01T00:00:00Z | - 2031-01-01T00:00:00Z"},

		{"an item's page", list("", channel("", `<link rel="self" href="/s"/><link rel="full" href="/f"/>`, `<link rel="alternative" href="/a"/><link rel="self" href="/s"/>`,
			`<link rel="alternate" href="/a"/>`, titled+`<link rel="refersto" href="/r"/><link rel="respond" href="/r"/>`)), "URL",
			"http://example.org/f | http://example.org/s | http://example.org/a | "},
		{"a guid is a link only if it says so", list("", channel("", titled+`<guid>http://g/1</guid>`, `<guid isPermaLink="true">http://g/2</guid>`)), "URL", " | http://g/2"},
		{"a link to a file", oneItem(`<link rel="alternative" type="application/epub+zip" href="http://h/b"/>`), "URL Enclosures", " [{http://h/b application/epub+zip 0}]"},
		{"alternative links", oneItem(`<link rel="full" type="multipart/alternative"><link type="application/pdf" href="http://h/p"/><link href="http://h/h"/></link>`), "URL Enclosures", "http://h/h [{http://h/p application/pdf 0}]"},
		{"media is a JPEG with a caption", oneItem(`<media href="http://h/1"><description>Dawn</description><width>5</width><link rel="alternate" type="image/gif" href="http://h/2"/></media>`), "Pictures", "[{http://h/1 Dawn}]"},
		{"a still stands for a video", oneItem(`<media href="http://h/v" type="video/mp4"><size>9</size><description>D</description><link rel="full" href="/p"/><link rel="alternate" type="image/png" href="http://h/s"/></media>`),
			"Pictures Enclosures", "[{http://h/s D}] [{http://h/v video/mp4 9}]"},
	}
}

func TestIBL(t *testing.T) { runCases(t, iblCases()) }

func TestIBLFeed(t *testing.T) {
	feed, _ := read(t, list("", `<channel xml:lang="nl"><title>A</title><link rel="docs" href="/d"/><link rel="home" href="/h"/></channel>`+channel("", titled)))
	if want := (Feed{Title: "A", URL: "http://example.org/h", Language: "nl"}); !reflect.DeepEqual(feed, want) {
		t.Errorf("got %+v", feed)
	}
}

func TestIBLHints(t *testing.T) {
	const monday, tuesday = minutesPerDay, 2 * minutesPerDay
	empty := channel("", titled)
	for name, c := range map[string]struct {
		document string
		want     Hints
	}{
		"minrefresh is the default":      {list(`<interval>30</interval>`, ""), Hints{Minutes: 30}},
		"the longer interval binds":      {list(`<interval rel="ttl">90</interval><interval>30</interval>`, empty), Hints{Minutes: 90}},
		"a channel overrides its file":   {list(`<interval>90</interval><interval rel="ttl">20</interval><skipday day="Sun"/>`, channel(`<interval>10</interval><skipday day="Mon"/>`, titled)), Hints{20, [][2]int{{monday, tuesday}}}},
		"a day west of UTC":              {list(`<skipday day="Mon" timezone="-5"/>`, empty), Hints{Skip: [][2]int{{monday + 300, tuesday + 300}}}},
		"a day east of UTC wraps":        {list(`<skipday day="Sun" timezone="5.5"/>`, empty), Hints{Skip: [][2]int{{0, monday - 330}, {minutesPerWeek - 330, minutesPerWeek}}}},
		"times within a day and a zone":  {list(`<skipday day="Mon" timezone="1"><skiptime start="120"/></skipday>`, empty), Hints{Skip: [][2]int{{monday + 60, monday + 120}}}},
		"a day's time across midnight":   {list(`<skipday day="Mon"><skiptime start="1380" duration="120"/></skipday>`, empty), Hints{Skip: [][2]int{{tuesday - 60, tuesday + 60}}}},
		"the most willing channel":       {list("", channel(`<interval>10</interval><skipday day="Mon"/><skipday day="Tue"/>`, titled)+channel(`<interval>50</interval><skipday day="Mon"/>`, titled)), Hints{10, [][2]int{{monday, tuesday}}}},
		"a whole week is ignored":        {list(`<skiptime start="0" duration="1440"/>`, empty), Hints{}},
		"an interval given by a default": {list(`<defifno name="channel/interval"><defsetval>45</defsetval></defifno>`, empty), Hints{Minutes: 45}},
	} {
		t.Run(name, func(t *testing.T) {
			if feed, _ := read(t, c.document); !reflect.DeepEqual(feed.Hints, c.want) {
				t.Errorf("got %v, want %v", feed.Hints, c.want)
			}
		})
	}
}

func TestIBLDailySkipTimeCrossesMidnight(t *testing.T) {
	feed, _ := read(t, list(`<skiptime start="1410" duration="90"/>`, ""))
	for day := 1; day <= 7; day++ {
		wanted := time.Date(2024, 1, day, 23, 45, 0, 0, time.UTC)
		if got, want := feed.Hints.Next(time.Time{}, wanted), time.Date(2024, 1, day+1, 1, 0, 0, 0, time.UTC); !got.Equal(want) {
			t.Errorf("after %v: got %v", wanted, got)
		}
	}
}
