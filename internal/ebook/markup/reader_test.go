package markup

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func rewrite(in *Reader) string {
	var out []byte
	for t := range in.All() {
		out = t.Append(out)
	}
	return string(out)
}

const root = `<html xmlns="` + XHTML + `">`

func TestAWellFormedPageStaysAsItIs(t *testing.T) {
	page := `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<?xml-stylesheet href="a.css"?><!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.1//EN" "a.dtd">` + "\n" +
		root + "\n<head><title>A</title><!-- b --><style>a > b {}</style></head>\n" +
		`<body><p>A<br/><span><p title="&quot;&lt;">B &amp; <![CDATA[<c>]]></p></span></p><svg xmlns="` + SVG + `" viewBox="0"><title>C</title><path/><foreignObject><body>D</body></foreignObject></svg></body></html>`
	if got := rewrite(ReadPage(strings.NewReader(page))); got != page {
		t.Errorf("got %s", got)
	}
}

func TestADocumentTypeKeepsItsQuotes(t *testing.T) {
	page := `<!DOCTYPE html PUBLIC '-//W3C//DTD XHTML 1.1//EN' 'a.dtd'>` + root + "<head></head><body></body></html>"
	if got := rewrite(ReadPage(strings.NewReader(page))); got != page {
		t.Errorf("got %s", got)
	}
}

func TestFaultsThatStopAStrictParserAreNoticed(t *testing.T) {
	for _, sound := range []string{"<a/>", "\ufeff<?xml version='1.0'?>\r\n<a b='&quot;' xmlns:c='d'><c:e>é &#38;&amp;<![CDATA[&<]]><!-- & --></c:e></a>\n"} {
		if !IsWellFormed(strings.NewReader(sound), int64(len(sound))) {
			t.Errorf("%q is taken for ill-formed", sound)
		}
	}
	for _, faulty := range []string{
		"<a>b & c</a>", "<a>&nbsp;</a>", "<a b='&'/>", "<a b=c/>", "<a b='1' b='2'/>", "<a>b < c</a>", "<a><b></a>", "<a></A>", "<a>", "<dc:a/>",
		"\n<?xml version='1.0'?><a/>", "<a/>b", "<a>\x0c</a>", "<a>caf\xe9</a>", "<a><!-- b -- c --></a>", "<a><!-- b ></a>",
	} {
		if IsWellFormed(strings.NewReader(faulty), int64(len(faulty))) {
			t.Errorf("%q is taken for well-formed", faulty)
		}
	}
}

func TestHTMLIsNestedAsItWasMeant(t *testing.T) {
	for page, want := range map[string]string{
		"\n\ufeff<body>a<br> </br>b":               "a<br/> b",
		"<P>a<p>b<BR>c</br>d</P></p>":              "<p>a</p><p>b<br/>c<br/>d</p>",
		"<ul><li><p>a<li>b<ul><li>c</ul></ul>":     "<ul><li><p>a</p></li><li>b<ul><li>c</li></ul></li></ul>",
		"<table><tr><td>a<td>b<tr><th>c</table>":   "<table><tr><td>a</td><td>b</td></tr><tr><th>c</th></tr></table>",
		`<a id=x /><i epub:type=y hidden>a`:        `<a id="x"></a><i epub:type="y" hidden="" xmlns:epub="` + OPS + `">a</i>`,
		"<body>a</body><body>b</body></html><p>c":  "ab<p>c</p>",
		`<!doctype html public "-//a">a<?xml a?>b`: "ab",
	} {
		if got := rewrite(ReadPage(strings.NewReader(page))); got != root+"<head></head><body>"+want+"</body></html>" {
			t.Errorf("%s: got %s", page, got)
		}
	}
}

// Whatever goes in, strict XML with one head and one body comes out.
func FuzzReadPage(f *testing.F) {
	f.Add(`<?xml version="1.0"?><!DOCTYPE html [<!ENTITY a "b">]><html><head><title>&a;</title><style><![CDATA[a]]></style></head><body><p a:b=c>d<!--e--><svg><g/></svg></body></html>`)
	f.Add("<?xml\u00a0version='1.0'?><!DOCTYPE html\u00a0>")
	f.Fuzz(func(t *testing.T, page string) {
		out := rewrite(ReadPage(strings.NewReader(page)))
		decoder, depth := xml.NewDecoder(strings.NewReader(out)), 0
		var outline []string
		for {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%v in %q", err, out)
			}
			switch token := token.(type) {
			case xml.StartElement:
				if depth++; depth <= 2 {
					outline = append(outline, token.Name.Local)
				}
			case xml.EndElement:
				depth--
			}
		}
		if strings.Join(outline, " ") != "html head body" {
			t.Fatalf("the outline is %v in %q", outline, out)
		}
	})
}

func TestNoUnclosedMarkupHidesTheParagraphsAfterIt(t *testing.T) {
	openers := strings.Split(`<html>|<head>|<body>|<title>|<style>|<script>|<SCRIPT src=a>|<svg>|<g>|<math>|<template>|<object>|<noscript>|`+
		`<o:p>|<!--|<![CDATA[|<?a|<!DOCTYPE a [|<p a="|<p|a = "b";|"|</p>|</head>|</body>`, "|")
	testkit.Check(t, func(t *rapid.T) {
		before := strings.Join(rapid.SliceOfN(rapid.SampledFrom(openers), 1, 8).Draw(t, "before"), "")
		in := ReadPage(strings.NewReader(before + "<br/><p>one</p><p>last words</p>"))
		for token := range in.All() {
			if token.Kind == StartTag && (token.Name == "head" || hides(token.Name)) {
				in.Skip()
			} else if token.Kind == Chars && token.Text == "last words" {
				return
			}
		}
		t.Fatal("the last words are lost")
	})
}
