package inspect_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

const (
	firstParagraph = "The ferry to the islands will run twice a day from May, the harbour board said on Monday, after a winter in which it hardly ran at all."
	articlePage    = `<html><head><title>Ferry plan | The Post</title><meta name="author" content="Ann Author"></head><body><nav><a href="/">Home</a></nav>` +
		`<article><header><h1>Ferry plan</h1><p class="standfirst">Why nobody wanted the second boat</p>` +
		`<figure><img src="https://pictures.test/a.jpg" alt="Alt text"><figcaption>The old pier</figcaption></figure></header>` +
		`<div class="entry-content"><p>By Ann Author</p><p>` + firstParagraph + `</p>` +
		`<figure><img src="https://pictures.test/b.jpg"><figcaption>The boat</figcaption></figure><p class="last">Fares stay as they are.</p></div></article></body></html>`
)

type inspectedArticle struct {
	Kind, Title, Subtitle, LeadCaption, Text string
	Authors, Warnings                        []string
}

func inspectArticle(t *testing.T, args ...string) inspectedArticle {
	t.Helper()
	result := testkit.Build(t).Run(t, append([]string{"inspect", "--json", "--article"}, args...)...)
	var got inspectedArticle
	if err := json.Unmarshal([]byte(result.Stdout), &got); err != nil || result.Code != 0 {
		t.Fatal(err, result)
	}
	return got
}

func TestArticleInAFile(t *testing.T) {
	file := save(t, articlePage)
	got := inspectArticle(t, file)
	if got.Kind != "article" || got.Title != "Ferry plan" || !slices.Equal(got.Authors, []string{"Ann Author"}) || got.LeadCaption != "The old pier" ||
		got.Subtitle != "Why nobody wanted the second boat" || got.Text != firstParagraph+"\n\nThe boat\n\nFares stay as they are." || len(got.Warnings) > 0 {
		t.Errorf("got %+v", got)
	}
	want := "Ferry plan\nWhy nobody wanted the second boat\nBy Ann Author\nPicture: The old pier\n\n" + got.Text + "\n\nArticle: 44 words, 2 pictures\n"
	if got := testkit.Build(t).Run(t, "inspect", "--article", file); got != (testkit.Result{Stdout: want}) {
		t.Error(got)
	}
}

func TestArticleWithSelectors(t *testing.T) {
	file := save(t, articlePage)
	if got := inspectArticle(t, "--select", ".last", file); got.Text != "Fares stay as they are." || got.Title != "Ferry plan" {
		t.Errorf("select gave %+v", got)
	}
	if got := inspectArticle(t, "--drop", "figure, .last", file); got.Text != firstParagraph || got.LeadCaption != "" {
		t.Errorf("drop gave %+v", got)
	}
	if got := inspectArticle(t, "--select", ".none", file); len(got.Warnings) != 1 || !strings.HasPrefix(got.Text, firstParagraph) {
		t.Errorf("a selector that matches nothing gave %+v", got)
	}
	if got := testkit.Build(t).Run(t, "inspect", "--drop", "p", file); got.Code != 2 || !strings.Contains(got.Stderr, "--article") {
		t.Error(got)
	}
}

func TestArticleAtAnAddressIsFollowedAndHidesSecrets(t *testing.T) {
	const key = "9f8e7d6c5b4a39281706f5e4d3c2b1a0"
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		switch r.URL.RequestURI() {
		case "/go?token=" + key:
			fmt.Fprint(w, `<meta http-equiv="refresh" content="0; url=/story">`)
		case "/story":
			fmt.Fprint(w, articlePage+`<a href="?page=2">2</a>`)
		case "/story?page=2":
			fmt.Fprintf(w, `<p>Bicycles go free of charge, as they always have, for those who show the word %s at the quay.</p>`, key)
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	got := inspectArticle(t, server.URL+"/go?token="+key)
	if !strings.HasPrefix(got.Text, firstParagraph) || !strings.HasSuffix(got.Text, "the word *** at the quay.") {
		t.Errorf("got %+v", got)
	}
	missing := testkit.Build(t).Run(t, "inspect", "--article", server.URL+"/gone?token="+key)
	if missing.Code != 1 || !strings.Contains(missing.Stderr, "404") || strings.Contains(missing.Stderr, key) {
		t.Error(missing)
	}
}

func TestAPageWithNoArticleSaysSo(t *testing.T) {
	got := inspectArticle(t, save(t, `<html><body><div id="root"></div>`))
	if got.Text != "" || got.Authors == nil || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "no article") {
		t.Errorf("got %+v", got)
	}
}
