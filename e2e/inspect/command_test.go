package inspect_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"unicode"

	"readersync/internal/testkit"
)

func TestTextOutput(t *testing.T) {
	const want = `   1. Contes & légendes de l’été
      2021-03-04 15:06 UTC, Zoë Exemple
      acquisition (application/epub+zip): https://books.example.org/get?id=1&copy=2
   2. Größere Bücher
      https://books.example.org/more
Catalog "Bibliothèque d’essai": 2 items
`
	if got := testkit.Build(t).Run(t, "inspect", save(t, sample(t, "catalog.xml"))); got != (testkit.Result{Stdout: want}) {
		t.Error(got)
	}
}

func TestAddressHidesSecretsFollowsNothingAndWritesNothing(t *testing.T) {
	const password, key = "canary-Pa55word", "9f8e7d6c5b4a39281706f5e4d3c2b1a0"
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, given, _ := r.BasicAuth(); given != password {
			w.Header().Set("WWW-Authenticate", `Basic realm="books"`)
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		requests.Add(1)
		fmt.Fprintf(w, `<feed xmlns="http://www.w3.org/2005/Atom"><title>Shelf %s %s</title><link rel="next" href="2"/>
			<entry><title>Book</title><link rel="http://opds-spec.org/acquisition" href="1.epub"/></entry></feed>`, key, password)
	}))
	defer server.Close()
	address := strings.Replace(server.URL, "//", "//ann:"+password+"@", 1) + "/" + key + "/shelf"

	cmd := testkit.Build(t).Command(t, "inspect", "--json", address)
	result := testkit.Finish(t, cmd)
	// The code in the path is only guessed to be a key, so it stays in a title.
	if got := parse(t, result); got.Items[0].Acquisitions[0].URL != server.URL+"/***/1.epub" || got.Title != "Shelf "+key+" ***" {
		t.Error(result)
	}
	if left, err := os.ReadDir(cmd.Dir); len(left) > 0 || err != nil || requests.Load() != 1 {
		t.Errorf("%d requests; left %v, %v", requests.Load(), left, err)
	}

	refused := testkit.Build(t).Run(t, "inspect", strings.Replace(address, password, password+"x", 1))
	if refused.Code != 1 || !strings.Contains(refused.Stderr, "127.0.0.1") || strings.Contains(refused.String(), password) || strings.Contains(refused.String(), key) {
		t.Error(refused)
	}
}

func TestListHidesSecrets(t *testing.T) {
	got := inspect(t, testkit.Build(t), save(t, `<opml><body>
		<outline text="Home" xmlUrl="https://ann:canary@books.example.org/opds?apikey=canary2" password="canary3"/></body></opml>`))
	if got.Kind != "opml" || len(got.Items) != 1 || got.Items[0].URL != "https://***@books.example.org/opds?apikey=***" {
		t.Errorf("got %+v", got)
	}
}

func TestNoControlCharacterIsPrinted(t *testing.T) {
	path := save(t, `{"version":"https://jsonfeed.org/version/1","title":"a\u001b[2J","items":[{"title":"b\u202e\u0007","url":"http://h/\u009b2J\u001b\u007f"}]}`)
	for _, args := range [][]string{{"inspect", path}, {"inspect", "--json", path}} {
		result := testkit.Build(t).Run(t, args...)
		if !strings.Contains(result.Stdout, "http://h/") || strings.ContainsFunc(result.Stdout, func(c rune) bool { return c != '\n' && unicode.IsControl(c) || c == '\u202e' }) {
			t.Errorf("%q", result)
		}
	}
}

func TestTruncatedFeedGivesItemsAndAWarning(t *testing.T) {
	cut, _, _ := strings.Cut(sample(t, "feed.xml"), "Bücherei")
	result := testkit.Build(t).Run(t, "inspect", "--json", save(t, cut))
	if got := parse(t, result); result.Code != 0 || len(got.Items) != 1 || len(got.Warnings) != 1 || !strings.Contains(result.Stderr, "cut off") {
		t.Error(result)
	}
}

func TestFailureAfterItemsStillGivesOneObject(t *testing.T) {
	result := testkit.Build(t).Run(t, "inspect", "--json", save(t, "<rss><channel><item><title>T</title></item>"+strings.Repeat("<a>", 300)))
	if got := parse(t, result); result.Code != 1 || len(got.Items) != 1 || !strings.Contains(got.Error, "limit of 256") {
		t.Error(result)
	}
}

func TestOtherInputIsNamed(t *testing.T) {
	for target, want := range map[string]string{
		"missing.xml": "no such file", t.TempDir(): "cannot be read", save(t, ""): "empty",
		save(t, "<html><p>Hello"): "web page", save(t, "%PDF-1.4"): "not a feed",
	} {
		if got := testkit.Build(t).Run(t, "inspect", "--json", target); got.Code != 1 || got.Stdout != "" || !strings.Contains(got.Stderr, target+": ") || !strings.Contains(got.Stderr, want) {
			t.Errorf("%s: %v", want, got)
		}
	}
}
