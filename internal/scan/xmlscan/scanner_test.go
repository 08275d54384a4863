package xmlscan

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"readersync/internal/testkit"
)

// trace spells out a document's tokens, with neighbouring text joined.
func trace(s *Scanner) (string, error) {
	var out strings.Builder
	for {
		t, err := s.Next()
		if errors.Is(err, io.EOF) {
			return out.String(), nil
		} else if err != nil {
			return out.String(), err
		}
		switch t.Kind {
		case Start:
			out.WriteString("(" + t.Name.String())
			for _, a := range t.Attrs {
				fmt.Fprintf(&out, " %s=[%s]", a.Name, a.Value)
			}
			out.WriteString("|")
		case End:
			out.WriteString(")")
		case Text:
			out.WriteString(t.Text)
		case Comment:
			out.WriteString("#" + t.Text + "#")
		}
	}
}

func scan(document string) *Scanner { return New(strings.NewReader(document), Options{}) }

type oddity struct{ name, input, want string }

func oddities() []oddity {
	return []oddity{
		{"well-formed", `<?xml version="1.0"?><a b="1" c='"'>x<d/><!--n--><![CDATA[<&amp;>]]></a>`, `(a b=[1] c=["]|x(d|)#n#<&amp;>)`},
		{"bare ampersands", `<a u="?x=1&copy=2&y">R&D & co;</a>`, `(a u=[?x=1&copy=2&y]|R&D & co;)`},
		{"HTML entities", `<a>&eacute;&nbsp;&hellip;&notit;&apos;</a>`, "(a|é\u00a0…&notit;')"},
		{"numeric references", `<a>&#233;&#xE9;&#146;&#55357;&#56832;&#1;&#x110000;</a>`, "(a|éé’😀\ufffd)"},
		{"control bytes", "<a\x00 b='\x01c'>x\x00\x0b\x1by\uffff</a>", `(a b=[c]|xy)`},
		{"line ends", "<a b='1\r\n2&#10;3'>x\r\ny\rz</a>", "(a b=[1 2\n3]|x\ny\nz)"},
		{"junk before the declaration", "<br />\n<b>Warning</b>: oops<?xml version='1.0'?><rss/>", `(rss|)`},
		{"a declaration quoted inside", `<rss><![CDATA[<?xml v?>]]></rss>`, `(rss|<?xml v?>)`},
		{"unclosed HTML", `<d>a<br>b<p>c</d><e/>`, `(d|a(br|b(p|c)))(e|)`},
		{"stray end tag", `<d>a</p>b</d>`, `(d|ab)`},
		{"end tag in another case", `<Title>a</TITLE>b`, `(Title|a)b`},
		{"unclosed item", `<c><item>a<item>b</item></c>`, `(c|(item|a)(item|b))`},
		{"less-than as text", `<t>1 < 2 <3 <ann@example.org> <http://x/> a <b c <! <? ></t>`, `(t|1 < 2 <3 <ann@example.org> <http://x/> a <b c <! <? >)`},
		{"unquoted and bare attributes", `<a href=/x/y nowrap w=5/>`, `(a href=[/x/y] nowrap=[] w=[5]|)`},
		{"missing closing quote", `<d><a href="x>y</a></d>`, `(d|(a href=[x]|y))`},
		{"tags in a value", `<a t="x <b>y</b> z" u="1"/>`, `(a t=[x <b>y</b> z] u=[1]|)`},
		{"cut in text", `<a><b>xy`, `(a|(b|xy))`},
		{"cut in a tag", `<a><b c="d`, `(a|)`},
		{"internal entity", `<!DOCTYPE a [<!ENTITY me "Ann &amp; co">]><a>&me;</a>`, `]>(a|Ann & co)`},
		{"external entity", `<!DOCTYPE a [<!ENTITY x SYSTEM "file:///etc/passwd">]><a>&x;</a>`, `]>(a|&x;)`},
		{"entity bomb", `<!DOCTYPE a [<!ENTITY a "ha"><!ENTITY b "&a;&a;"><!ENTITY c "&b;&b;">]><a>&c;</a>`, `]>(a|&b;&b;)`},
	}
}

func handTypedOddities() []oddity {
	return []oddity{
		{"curly quotes", `<o a=“x y” b=”z” c=‘it’s’ d=„e“/>`, `(o a=[x y] b=[z] c=[it’s] d=[e]|)`},
		{"mixed quotes", `<o a="x” b=“y"/>`, `(o a=[x] b=[y]|)`},
		{"curly quotes as text", `<o a="say “x” b=1"/>`, `(o a=[say “x” b=1]|)`},
		{"raw quotes", `<o a="The "Daily". News" b="say "hi"" c=""/>`, `(o a=[The "Daily". News] b=[say "hi"] c=[]|)`},
		{"raw HTML", `<o a="see <a href="u">this</a> < 3" b="1"/>`, `(o a=[see <a href="u">this</a> < 3] b=[1]|)`},
		{"no quotes", `<o a=My feed b=http://x/?q=1 />`, `(o a=[My feed] b=[http://x/?q=1]|)`},
		{"quote missing before an attribute", `<o a="x b="y"/>`, `(o a=[x] b=[y]|)`},
		{"quote missing at the end", "<o a=\"x/>\n<o a=\"y\"/>", "(o a=[x]|)\n(o a=[y]|)"},
		{"no closing bracket", "<b><o a=\"x\"\n</b>", "(b|(o a=[x]|\n))"},
		{"spaces and commas", "< o\u00a0a = \"x\", b=\"y\"c=\"z\" / ></ o>", `(o a=[x] b=[y] c=[z]|)`},
		{"repeated attribute", `<o a=" 1" a="2"/>`, `(o a=[ 1] a=[2]|)`},
	}
}

func TestOddities(t *testing.T) {
	for handTyped, cases := range map[bool][]oddity{false: oddities(), true: handTypedOddities()} {
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				got, err := trace(New(iotest.OneByteReader(strings.NewReader(c.input)), Options{HandTyped: handTyped}))
				if got != c.want || err != nil {
					t.Errorf("got %q, %v\nwant %q", got, err, c.want)
				}
			})
		}
	}
}

func TestTruncated(t *testing.T) {
	for input, want := range map[string]bool{`<a/>`: false, "<a></a>\n": false, `<a>`: true, `<a/><!-- x`: true, `<a/><!--`: true, `<a b="`: true} {
		s := scan(input)
		if _, err := trace(s); err != nil || s.Truncated() != want {
			t.Errorf("%q: truncated %v, %v", input, s.Truncated(), err)
		}
	}
}

func TestReadErrorIsNotTruncation(t *testing.T) {
	s := New(io.MultiReader(strings.NewReader("<a><b/><c"), iotest.ErrReader(io.ErrUnexpectedEOF)), Options{})
	if got, err := trace(s); got != "(a|(b|)" || !errors.Is(err, io.ErrUnexpectedEOF) || s.Truncated() {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestLinesSpansAndRepairs(t *testing.T) {
	const document = "<a>\r\n<b/>\r<c>\n</d></a>"
	s := scan(document)
	var got []string
	for token, err := s.Next(); err == nil; token, err = s.Next() {
		if token.Kind != Text {
			got = append(got, fmt.Sprint(token.Line, document[token.From:token.To]))
		}
	}
	if want := []string{"1<a>", "2<b/>", "2", "3<c>", "4", "4</a>"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if want := []Repair{{4, "</d> closes nothing"}, {3, "<c> is not closed"}}; !slices.Equal(s.Repairs(), want) {
		t.Errorf("got %v", s.Repairs())
	}
}

func root(t *testing.T, s *Scanner) *Element {
	t.Helper()
	start, err := s.Next()
	if err != nil {
		t.Fatal(err)
	}
	e, err := s.Element(start)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestScopes(t *testing.T) {
	base, _ := url.Parse("http://example.org/a/feed")
	e := root(t, New(strings.NewReader(`<f xmlns="urn:f" xmlns:p="urn:p" xml:base="b/" xml:lang="de">
		<p:x xmlns:p="urn:inner" xml:base="../c/" xml:lang="fr"/><p:y/><q:z/><p:t>theirs</p:t><T>ours</T></f>`), Options{Base: base}))
	x, y := e.Child("x"), e.Child("y")
	got := []string{e.Name.Space, x.Name.Space, y.Name.Space, e.Child("z").Name.Space, x.Lang, y.Lang,
		x.Resolve(" 1 "), y.Resolve("100%"), y.Resolve(""), y.Resolve("//h/"), e.Child("t").Text(), e.Child("none").Child("x").Text()}
	want := []string{"urn:f", "urn:inner", "urn:p", "", "fr", "de",
		"http://example.org/a/c/1", "http://example.org/a/b/100%25", "", "http://h/", "ours", ""}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestMarkup(t *testing.T) {
	e := root(t, scan(`<d xmlns:h="http://www.w3.org/1999/xhtml"> 1 &lt; 2<h:p t='"'>a<br>b<i/></h:p><![CDATA[<b>c</b>]]></d>`))
	const start = `1 &lt; 2<p t="&quot;">a<br/>b<i></i></p>`
	got := []string{e.Text(), e.InnerXML(), e.HTML()}
	if want := []string{"1 < 2ab<b>c</b>", start + "&lt;b&gt;c&lt;/b&gt;", start + "<b>c</b>"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestLongTextSurvivesChunking(t *testing.T) {
	for shift := range 40 {
		pad := strings.Repeat("x", chunkSize-shift)
		const raw, decoded = "é&hellip;\r\n&#55357;&#56832;]]", "é…\n😀]]"
		if got := root(t, scan("<a>"+pad+raw+"</a>")).Text(); got != pad+decoded {
			t.Fatalf("shift %d: text ends %q", shift, got[len(pad):])
		}
		if got := root(t, scan("<a><![CDATA["+pad+"é\r\n]]]>y</a>")).Text(); got != pad+"é\n]y" {
			t.Fatalf("shift %d: CDATA ends %q", shift, got[len(pad):])
		}
	}
}

// A reader that gives one byte at a time never has an element's end in the window.
func TestTreesAreTheSameHoweverTheInputArrives(t *testing.T) {
	const entry = "<e a='1'><t>A &amp; B\r\n</t> <x:t>2</x:t><x:t>3</t></x:t><T>4</t><u/>5</u><v>6<!-- -->7</v><w></w ></e>\n"
	describe := func(r io.Reader) (all []string) {
		s := New(r, Options{Decoded: true})
		for token, err := s.Next(); err == nil; token, err = s.Next() {
			if token.Kind != Start || token.Name.Local != "e" {
				continue
			}
			s.Reuse()
			e, err := s.Element(token)
			testkit.Must(t, err)
			all = append(all, e.InnerXML())
			for child := range e.Children() {
				all = append(all, fmt.Sprint(child.Name, child.Line, child.Size(), child.Cut))
			}
		}
		return append(all, fmt.Sprint(s.Repairs()))
	}
	document := "<r>" + entry + "<e>" + strings.Repeat("<i>1</i>", 100) + "</e><e><t/></e>" + entry[:40]
	whole, slow := describe(strings.NewReader(document)), describe(iotest.OneByteReader(strings.NewReader(document)))
	if !slices.Equal(whole, slow) || !slices.Contains(whole, "<t></t>") {
		t.Errorf("\n got %q\nwant %q", whole, slow)
	}
}
