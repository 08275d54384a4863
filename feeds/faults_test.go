package feeds

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"
	"unicode/utf8"

	"readersync/internal/scan/xmlscan"
)

// eachFormat gives a feed of three items in every format. The second has the given text.
func eachFormat(second string) map[string]string {
	first, middle, last := "<title>1é</title>", "<title>2</title><summary>"+second+"</summary>", "<title>3</title>"
	return map[string]string{
		"RSS":  rss(first, middle, last),
		"Atom": atomFeed(first, middle, last),
		"IBL":  list("", channel("", first, middle, last)),
		"JSON": jsonFeed(`{"title":"1é"},{"title":"2","summary":"` + second + `"},{"title":"3"}`),
	}
}

func TestEveryCutGivesWholeItemsAndAWarning(t *testing.T) {
	for format, document := range eachFormat("text") {
		_, whole := read(t, document)
		seen := 0
		for end := strings.Index(document, "1é"); end < len(document); end++ {
			feed, items := read(t, document[:end])
			if len(items) < seen || len(items) > 0 && !reflect.DeepEqual(items, whole[:len(items)]) || len(feed.Warnings) != 1 || !strings.Contains(feed.Warnings[0], "cut off") {
				t.Fatalf("%s cut at %d: %q, %q", format, end, describe(items, "Title Summary"), feed.Warnings)
			}
			seen = len(items)
		}
		if seen != 3 {
			t.Errorf("%s: only %d items before the last byte", format, seen)
		}
	}
}

func TestCutItemWithItsTitleAndLinkArrivesWithoutTheCutPart(t *testing.T) {
	runCases(t, []feedCase{
		{"RSS", `<rss><item><title>T</title><link>/1</link><description>Half a sen`, "Title Summary", "T "},
		{"IBL", `<ibl><channel><item><title>T</title><link rel="full" href="/1"/><summary>Half a sen`, "Title Summary", "T "},
		{"cut in its link", `<rss><item><title>T</title><link>/1`, "Title", ""},
	})
}

func TestMalformedFeedWarnsWithTheLine(t *testing.T) {
	feed, items := read(t, rss("\n<description><b>x</description>"))
	if len(items) != 1 || len(feed.Warnings) != 1 || !strings.Contains(feed.Warnings[0], "line 2: <b> is not closed") {
		t.Errorf("%d items, %q", len(items), feed.Warnings)
	}
}

func TestItemPastALimitCostsOnlyItself(t *testing.T) {
	documents := eachFormat(strings.Repeat("x", xmlscan.MaxElement))
	for format, document := range eachFormat(strings.Repeat("<div>", xmlscan.MaxDepth)) {
		if format != "JSON" {
			documents["deep "+format] = document
		}
	}
	for name, document := range documents {
		feed, items := read(t, document)
		if got := describe(items, "Title"); got != "1é | 3" || len(feed.Warnings) != 1 || !strings.Contains(feed.Warnings[0], "the limit of") {
			t.Errorf("%s: %q, %q", name, got, feed.Warnings)
		}
	}
}

func TestDeepDocumentIsRefused(t *testing.T) {
	for _, document := range []string{"<rss>" + strings.Repeat("<a>", xmlscan.MaxDepth), `{"items":` + strings.Repeat("[", xmlscan.MaxDepth)} {
		if _, _, err := tryRead(document); !errors.Is(err, xmlscan.ErrTooDeep) {
			t.Errorf("%.10s: %v", document, err)
		}
	}
}

func TestErrorsComeBackAsTheyAre(t *testing.T) {
	failure := errors.New("failure")
	for format, document := range eachFormat("text") {
		visits := 0
		_, err := Read(strings.NewReader(document), nil, "", func(Item) error { visits++; return failure })
		if !errors.Is(err, failure) || visits != 1 {
			t.Errorf("%s: visit's error became %v after %d visits", format, err, visits)
		}
		broken := io.MultiReader(strings.NewReader(document[:len(document)-9]), iotest.ErrReader(failure))
		if feed, err := Read(broken, nil, "", func(Item) error { return nil }); !errors.Is(err, failure) || len(feed.Warnings) > 0 {
			t.Errorf("%s: the reader's error became %v, %q", format, err, feed.Warnings)
		}
	}
}

func TestOtherDocumentsAreNamed(t *testing.T) {
	for document, want := range map[string]string{
		" \n": "empty", "<!DOCTYPE html><html><body><feed>": "web page", "<opml/>": "OPML", `{"error":1}`: "JSON", "Not found": "text", "<svg/>": "other kind of document",
	} {
		if _, _, err := tryRead(document); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", document, err)
		}
	}
}

// checkAnyInput holds what is true of every input.
func checkAnyInput(t *testing.T, document string) {
	feed, items, _ := tryRead(document)
	lines := []string{feed.Title}
	for _, item := range items {
		lines = slices.Concat(lines, []string{item.Title, item.Channel}, item.Authors, item.Categories)
		if !utf8.ValidString(item.Summary + item.Content + item.GUID) {
			t.Errorf("not UTF-8: %+v", item)
		}
	}
	for _, line := range lines {
		if !utf8.ValidString(line) || strings.ContainsFunc(line, unicode.IsControl) || line != strings.TrimSpace(line) {
			t.Errorf("not one clean line: %q", line)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range slices.Concat(rssCases(), atomCases(), jsonCases(), iblCases(), defaultsCases()) {
		f.Add(c.document)
	}
	f.Fuzz(checkAnyInput)
}

func BenchmarkRead(b *testing.B) {
	var items []string
	for i := range 500 {
		items = append(items, fmt.Sprintf(`<title>Story %d &amp; more</title><link>https://example.org/%[1]d</link><guid>%[1]d</guid>
			<pubDate>Mon, 02 Jan 2006 15:04:05 +0100</pubDate><description>%s</description>`, i, strings.Repeat("&lt;p&gt;A café’s worth of words in a paragraph.&lt;/p&gt;\n", 20)))
	}
	document := rss(items...)
	b.SetBytes(int64(len(document)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Read(strings.NewReader(document), nil, "", func(Item) error { return nil }); err != nil {
			b.Fatal(err)
		}
	}
}
