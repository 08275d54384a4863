package secret_test

import (
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"readersync/internal/web/secret"
)

func TestSecretThatIsAlsoATitleLeavesTitlesAlone(t *testing.T) {
	for _, password := range []string{
		"JavaScript", "Frankenstein", "Wuthering Heights", "Catch-22", "Fahrenheit451", "programming", "open sesame",
		"Les Misérables", "Война и мир", "PostgreSQL", "1984", "en-US", "Node.js", "DRACULA",
	} {
		var r secret.Redactor
		r.AddURL("https://books.test/opds")
		r.Add(password)
		for _, text := range []string{"Mastering " + password, "https://books.test/" + strings.Fields(password)[0] + "/1"} {
			if r.Content(text) != text || r.Text(text) != text {
				t.Errorf("%q became %q and %q", text, r.Content(text), r.Text(text))
			}
		}
		if got := r.Text(`password="` + password + `"`); got != `password="***"` {
			t.Errorf("got %q", got)
		}
	}
}

func TestRealKeysAreHiddenInContentToo(t *testing.T) {
	for address, key := range map[string]string{
		"https://books.test/api/opds/first-second-third":             "first-second-third",
		"https://news.test/rss?auth_token=Zk3pQ9vT":                  "Zk3pQ9vT",
		"https://news.test/rss?key=qzkxwvtrplmn":                     "qzkxwvtrplmn",
		"https://news.test/members/9c1185a5c5e9fc54612808977ee8f548": "9c1185a5c5e9fc54612808977ee8f548",
		"https://ann:Tr0ub4dor&3@news.test/rss":                      "Tr0ub4dor&3",
		"https://ann:83920174@news.test/rss":                         "83920174",
	} {
		var r secret.Redactor
		r.AddURL(address)
		if got := r.Content("Shelf of " + key + " at https://cdn.test/" + key); got != "Shelf of *** at https://cdn.test/***" {
			t.Errorf("%s: got %q", address, got)
		}
	}
}

func TestPublicNamesAndIdsAreNoKeys(t *testing.T) {
	for _, address := range []string{
		"https://feeds.test/TheDailyLighthouseKeepersShow", "https://feeds.test/BBCRadio4TodayProgramme",
		"https://feeds.test/Top100ScienceStories2024.xml", "https://feeds.test/technologynews2024/rss",
		"https://feeds.test/StuffYouMissedInHistoryClass", "https://feeds.test/DeutschlandfunkNachrichten",
		"https://forum.test/r/xkcdWhatIf2x4y/.rss", "https://social.test/@x9Kq2LmZ77aB.rss",
		"https://video.test/feeds/videos.xml?playlist_id=PLx9Kq2LmZ77aBx9Kq2LmZ77aB", "https://video.test/channel/UCx9Kq2LmZ77aBx9Kq2LmZ77",
	} {
		var r secret.Redactor
		if r.AddURL(address); r.Text(address) != address || r.Content(address) != address {
			t.Errorf("%s became %s", address, r.Text(address))
		}
	}
}

func TestGuessAppliesOnlyToItsOwnAddress(t *testing.T) {
	const id = "3f9a8b7c6d5e4f3a2b1c"
	var r secret.Redactor
	r.AddURL("https://news.test/feed/" + id)
	wantText(t, &r, map[string]string{
		"(https://news.test/feed/" + id + "?page=2)":      "(https://news.test/feed/***?page=2)",
		"Commit " + id + " at https://forge.test/c/" + id: "",
	})
	for _, text := range []string{
		"Commit " + id, "https://news.test/feed/" + id + "/story/1",
		"https://news.test/gift?token=abc", "curl https://ann:pw@api.test/?api_key=YOUR_KEY",
	} {
		if got := r.Content(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
	if got := r.Content("Feed at https://news.test/feed/" + id); got != "Feed at https://news.test/feed/***" {
		t.Errorf("got %q", got)
	}
}

func TestLinksOfASourceWithALoginLoseTheirKeys(t *testing.T) {
	var r secret.Redactor
	r.AddURL("https://ann:Frankenstein@news.test/feed")
	got := r.Content("https://www.news.test/leave?token=abc&p=Frankenstein https://api.test/?token=abc")
	if got != "https://www.news.test/leave?token=***&p=*** https://api.test/?token=abc" {
		t.Errorf("got %q", got)
	}
}

func TestGeneratedKeysAreSeldomTakenForNames(t *testing.T) {
	const draws = 2000
	random := rand.New(rand.NewPCG(1, 2))
	for _, alphabet := range []string{
		"0123456789abcdef", "0123456789abcdefghijklmnopqrstuvwxyz", "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ",
	} {
		missed := 0
		for range draws {
			key := make([]byte, 24)
			for i := range key {
				key[i] = alphabet[random.IntN(len(alphabet))]
			}
			var r secret.Redactor
			address := "https://news.test/feed/" + string(key)
			if r.AddURL(address); r.Text(address) == address {
				missed++
			}
		}
		if missed > draws/200 {
			t.Errorf("%d of %d keys from %s were shown", missed, draws, alphabet)
		}
	}
}

func TestQuoteHidesWhatAServerRepeats(t *testing.T) {
	var r secret.Redactor
	r.Add("sesame", "a")
	if got := r.Quote("sesame is not a key,\n nor is Bearer x9Kq2LmZ77aB"); got != "*** is not a key, nor is Bearer ***" {
		t.Errorf("got %q", got)
	}
}

func TestHiddenErrorKeepsItsKind(t *testing.T) {
	var r secret.Redactor
	r.Add("hunter2")
	err := r.Error(errors.Join(errors.New("hunter2"), io.EOF))
	if !errors.Is(err, io.EOF) || err.Error() != "***\nEOF" || r.Error(nil) != nil {
		t.Errorf("got %q", err)
	}
}
