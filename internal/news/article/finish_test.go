package article_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
)

func TestEveryPictureOfAPost(t *testing.T) {
	for name, c := range map[string]struct {
		text         string
		listed, want []string
	}{
		"a post":                 {"<p>From the walk.</p>", []string{"a.jpg", "b.png", "c?id=1", "c?id=2"}, []string{"a.jpg", "b.png", "c?id=1", "c?id=2"}},
		"one shown in the text":  {`<p><img src="a-300x200.jpg"></p>`, []string{"a.jpg?w=900", "b.jpg"}, []string{"a-300x200.jpg", "b.jpg"}},
		"an icon is not enough":  {`<p>Hello <img src="i.png" width="16"></p>`, []string{"a.jpg"}, []string{"a.jpg", "i.png"}},
		"a thumbnail of its own": {`<p><img src="large.jpg"></p>`, []string{"thumb.jpg"}, []string{"large.jpg"}},
	} {
		story := article.Story{Title: name, Base: "https://site.test/", Content: c.text, Images: true}
		for _, address := range c.listed {
			story.Pictures = append(story.Pictures, article.Picture{URL: address})
		}
		var got []string
		for _, match := range regexp.MustCompile(`src="https://site.test/([^"]+)"`).FindAllStringSubmatch(render(prepare(story).Body), -1) {
			got = append(got, match[1])
		}
		testkit.Equal(t, got, c.want...)
	}
}

func TestADescriptionIsASubtitleUnlessItIsAnExcerpt(t *testing.T) {
	for description, shown := range map[string]bool{
		"What the miller left behind":                           true,
		"粉屋が残したもの":                                              true,
		"The children of the east bank have crossed the river":  false,
		"A start that is cut […]":                               false,
		millTitle:                                               false,
		`<a href="https://site.test/x">https://site.test/x</a>`: false,
	} {
		body := render(prepare(article.Story{Title: millTitle, Summary: description, Content: millReport}).Body)
		if want := `<p class="subtitle">` + description + "</p>" + millReport; shown && body != want || !shown && body != millReport {
			t.Errorf("%s: got %.100s", description, body)
		}
	}
}

func TestASummaryIsProse(t *testing.T) {
	for text, want := range map[string]string{
		`<p>https://site.test/a/long/address</p><p>Source: www.site.test</p><p>The mill is sold.</p>`:     "The mill is sold.",
		`<p><a href="https://a.test/">Home</a> | <a href="https://b.test/">Share</a></p>`:                 "",
		`<p>The mill is sold.</p><p>The post <a href="https://a.test/">Sold</a> appeared first on A.</p>`: "The mill is sold.",
		`<p>See https://site.test/x for the plans.</p>`:                                                   "See for the plans.",
	} {
		if got := prepare(article.Story{Title: "Sold", Summary: text}).Summary; got != want {
			t.Errorf("%s: got %q", text, got)
		}
	}
}

func TestANoteHasNoHeadline(t *testing.T) {
	const note = "The heron is back at the weir."
	for title, untitled := range map[string]bool{"": true, note: true, "The heron is…": true, "The heron": false} {
		if a := prepare(article.Story{Title: title, Content: note}); a.Untitled != untitled || !strings.Contains(render(a.Body), note) {
			t.Errorf("%q: untitled is %v", title, a.Untitled)
		}
	}
}

func TestAnEpisodeLinksToItsRecording(t *testing.T) {
	for want, enclosures := range map[article.Notice][]article.Enclosure{
		{Kind: article.Audio, Link: "https://cdn.test/9.M4A?x=1", Site: "cdn.test"}: {{URL: "https://cdn.test/9.srt", Type: "text/srt"}, {URL: "https://cdn.test/9.M4A?x=1"}, {URL: "/9.ogg"}},
		{Kind: article.Video, Link: "https://show.test/get/9", Site: "show.test"}:   {{URL: "/get/9", Type: "video/mp4"}},
		{Kind: article.Video, Link: "https://show.test/9", Site: "show.test"}:       {{URL: "/player/9", Type: "application/x-shockwave-flash"}},
		{Kind: article.Audio, Link: "https://show.test/9", Site: "show.test"}:       {{URL: "https://cdn.test/hunter2/9.mp3"}},
	} {
		story := article.Story{Title: "Nine", URL: "https://show.test/9", Enclosures: enclosures, Redact: strings.NewReplacer("hunter2", "***").Replace}
		if got := prepare(story).Notices; !slices.Equal(got, []article.Notice{want}) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestAFeedsClosingLinesAreDropped(t *testing.T) {
	for ending, kept := range map[string]bool{
		`<p><a href="/post">★</a></p>`:                                            false,
		`<p>The post <a href="/post">Sold</a> appeared first on Valley Post.</p>`: false,
		`<p><a href="/post">Read on</a></p>`:                                      true, // Nothing else says that there is more.
		`<p><a href="/plans">☞ The plans</a></p>`:                                 true,
	} {
		body := render(prepare(article.Story{Title: "Sold", URL: "https://site.test/post", Content: millReport + ending}).Body)
		if (body != millReport) != kept {
			t.Errorf("%s: got %s", ending, body)
		}
	}
}

func TestAnItemWithoutALinkKeepsItsClosingLink(t *testing.T) {
	const ending = `<p><a href="https://site.test/plans">The plans</a></p>`
	if got := render(prepare(article.Story{Title: "Sold", Base: "https://site.test/feed", Content: millReport + ending}).Body); got != millReport+ending {
		t.Errorf("got %s", got)
	}
}
