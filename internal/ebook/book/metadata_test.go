package book_test

import (
	"slices"
	"strings"
	"testing"

	"readersync/internal/ebook/book"
	"readersync/internal/testkit"
)

func TestALanguageIsKeptAsReadersKnowIt(t *testing.T) {
	for given, want := range map[string]string{
		"en": "en", " pt_BR ": "pt-BR", "EN-us": "en-us", "eng": "en", "deu-CH": "de-CH", "ger": "de", "fre": "fr", "grc": "grc", "zh-Hant": "zh-Hant",
		"": "", "English": "", `en"`: "", "e": "",
	} {
		var m book.Metadata
		if m.SetLanguage(given); m.Language != want {
			t.Errorf("%q became %q, not %q", given, m.Language, want)
		}
	}
}

func TestContentsNeverSkipALevel(t *testing.T) {
	var contents book.Contents
	var depths []int
	for i, depth := range []int{2, 5, 1, 3, 0} {
		contents.Add(book.Entry{Depth: depth})
		depths = append(depths, contents[i].Depth)
	}
	if !slices.Equal(depths, []int{0, 1, 1, 2, 0}) {
		t.Errorf("got %v", depths)
	}
}

func TestWarningsAreFewAndNeverRepeated(t *testing.T) {
	var job book.Job
	for _, name := range "aabcdefghijkla" {
		job.Warn("%c", name)
	}
	testkit.Equal(t, job.Warnings(), append(strings.Split("abcdefghij", ""), "more was left out, in 2 places")...)
}
