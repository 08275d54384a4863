package secret_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
	"readersync/internal/web/secret"
)

func TestIdentity(t *testing.T) {
	for url, want := range map[string]string{
		" HTTPS://ann:pw@Books.Test:443#top":          "https://books.test/",
		"http://ann:p/w?#@books.test:8080/opds?":      "http://books.test:8080/opds",
		"http://books.test/api/opds/KEY/want-to-read": "http://books.test/api/opds//want-to-read",
		"http://books.test/opds/KEY/v1.2/catalog":     "http://books.test/opds//v1.2/catalog",
		"http://books.test/api/opds/v1.2/catalog":     "http://books.test/api/opds/v1.2/catalog",
		"http://books.test/opds/shelf/7":              "http://books.test/opds/shelf/7",
		"http://news.test/rss?user=7&API_KEY=k&a=1":   "http://news.test/rss?API_KEY=&a=1&user=7",
		"http://news.test/feed/3f9a8b7c6d5e4f3a2b1c":  "http://news.test/feed/3f9a8b7c6d5e4f3a2b1c",
		"http://news.test:8080/@ann/feed":             "http://news.test:8080/@ann/feed",
	} {
		if got := secret.Identity(url); got != want {
			t.Errorf("%s: got %s, want %s", url, got, want)
		}
	}
}

func wantText(t *testing.T, r *secret.Redactor, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		if want == "" {
			want = text
		}
		if got := r.Text(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestKnownPlacesNeedNoLearning(t *testing.T) {
	wantText(t, &secret.Redactor{}, map[string]string{
		`Get "https://ann:pw@books.test/a": failed`:                  `Get "https://***@books.test/a": failed`,
		"see (http://books.test/api/opds/KEY/series/1).":             "see (http://books.test/api/opds/***/series/1).",
		"/cover?id=7&amp;apiKey=k&access_token=t#auth_token=u":       "/cover?id=7&amp;apiKey=***&access_token=***#auth_token=***",
		"http://a.test/?key=Zx81kQ0pLm&X-Amz-Signature=abc":          "http://a.test/?key=***&X-Amz-Signature=***",
		"http://a.test/p?url=http%3A%2F%2Fb.test%2F%3Ftoken%3Dt&w=9": "http://a.test/p?url=http%3A%2F%2Fb.test%2F%3Ftoken%3D***&w=9",
	})
}

func TestPublicURLsAndTitlesSurvive(t *testing.T) {
	var r secret.Redactor
	r.Add("a", "secret", "1984", "Password", "")
	r.AddURL("https://news.test/world-news-in-2024/international/12345678/feed.xml?category=science-and-technology")
	r.AddURL("http://books.test/opds/navcatalog/4f6e6577657374?library_id=Calibre_Library")
	wantText(t, &r, map[string]string{
		"A secret history of a Password, 1984: the key? Yes/no":                    "",
		"https://news.test/world-news-in-2024/international/12345678/a/secret?a=a": "",
		"https://news.test/p/3f9a8b7c6d5e4f3a2b1c?key=best-books&pageToken=Zx81kQ": "",
		"https://social.test/@ann/1?category=science-and-technology":               "",
		"/opds/navcatalog/4f6e6577657374?library_id=Calibre_Library":               "",
		`password: secret, rs:password="a"`:                                        `password: ***, rs:password="***"`,
	})
}

func TestLearntSecretsAreHiddenInEverySpelling(t *testing.T) {
	var r secret.Redactor
	r.Add("hunter2", "p&ss w/rd", "hunter2-longer")
	r.AddURL("https://ann:c%40nary-1@news.test/private/3f9a8b7c6d5e4f3a2b1c.xml?u=7&k=0f8fad5b-d9cb-469f-a165-70867728950e&key=canary-key")
	wantText(t, &r, map[string]string{
		"hunter2, hunter25 and hunter2-longer":                 "***, hunter25 and ***",
		"p&ss w/rd p%26ss+w%2Frd p&amp;ss w/rd":                "*** *** ***",
		"c@nary-1 c%40nary-1 xcanary-keyx":                     "*** *** x***x",
		"3f9a8b7c6d5e4f3a2b1c.epub":                            "***.epub",
		"http://cdn.test/0f8fad5b-d9cb-469f-a165-70867728950e": "http://cdn.test/***",
	})
}

func TestNoLearntKeySurvivesAnyText(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		key := rapid.StringMatching(`[a-z][0-9][a-zA-Z0-9_-]{10,38}`).Draw(t, "key")
		around := rapid.StringOf(rapid.RuneFrom([]rune(`ab:/?&=#@%2 "é`)))
		var r secret.Redactor
		r.AddURL("https://books.test/api/opds/" + key)
		if got := r.Text(around.Draw(t, "before") + key + around.Draw(t, "between") + key); strings.Contains(got, key) {
			t.Fatal(got)
		}
	})
}

func FuzzText(f *testing.F) {
	f.Add("see http://a:b@c/api/opds/k?token=t&u=http%3A%2F%2Fd#e.")
	f.Fuzz(func(t *testing.T, text string) {
		var r secret.Redactor
		if got := r.Text(text); got != text && !strings.Contains(got, "***") {
			t.Errorf("%q became %q with nothing hidden", text, got)
		}
		r.AddURL(text)
		r.Text(text)
		r.Content(text)
		r.Quote(text)
		secret.Identity(text)
	})
}
