package commands_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func reference(t *testing.T) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(testkit.ModuleRoot(t), "docs", "commands.md"))
	testkit.Must(t, err)
	return string(data)
}

func TestReferenceHasEveryCommandAndFlag(t *testing.T) {
	testkit.Slow(t)
	text := reference(t)
	common, _, _ := strings.Cut(text, "## Exit codes")
	for _, name := range commandNames(t) {
		section := regexp.MustCompile(`(?s)\n### (?:\w+, )*` + name + `[,\n].*?(?:\n##|\z)`).FindString(text)
		if section == "" {
			t.Errorf("no section is about %s", name)
		}
		for _, flag := range regexp.MustCompile(`(?m)^  (--[\w-]+)`).FindAllStringSubmatch(testkit.Build(t).Run(t, name, "--help").Stdout, -1) {
			if !regexp.MustCompile(flag[1] + `\b`).MatchString(common + section) {
				t.Errorf("%s %s is not described", name, flag[1])
			}
		}
	}
}

func exampleSite(t *testing.T) *site.Site {
	s := site.New(t)
	folder := func(title, href string) string {
		return `<entry><id>` + href + `</id><title>` + title + `</title><link rel="subsection" type="application/atom+xml" href="` + href + `"/></entry>`
	}
	s.Put("/opds", site.CatalogPage("Attic", `<link rel="search" type="application/atom+xml" href="/found?q={searchTerms}"/>`+folder("Shelves", "/shelves")))
	s.Put("/shelves", site.CatalogPage("Shelves", folder("Up next", "/next")))
	s.Catalog("/found", site.Books(1)...)
	s.Put("/feed", site.RSS())
	s.Put("/long-read", []byte(essay()))
	return s
}

func TestReferencesExamplesRun(t *testing.T) {
	testkit.Slow(t)
	s := exampleSite(t)
	library := testkit.NewLibrary(t, s.Outline("Attic", "/opds", `path="Shelves/Up next" mirror="true"`))
	s.Catalog("/next", site.Book{ID: "old", Title: "Old Charts"}, site.Books(1)[0])
	library.Sync(t)
	s.Catalog("/next", site.Books(1)...)
	library.Write(t, "in/subscriptions.opml", []byte(testkit.OPML(s.Outline("Sport", "/sport", ""))))
	// An imitation Kobo, and a package for it, would only repeat e2e/install: on a plain folder these must decline.
	declined := map[string]bool{"install": true, "uninstall": true}

	text := regexp.MustCompile(`https://\w+\.example\.org`).ReplaceAllString(reference(t), s.URL)
	lines := regexp.MustCompile(`(?m)^readersync (.*)$`).FindAllStringSubmatch(text, -1)
	if len(lines) < 15 {
		t.Fatalf("only %d examples were found", len(lines))
	}
	for _, line := range lines {
		var args []string
		for _, word := range regexp.MustCompile(`"[^"]*"|\S+`).FindAllString(line[1], -1) {
			args = append(args, strings.Trim(word, `"`))
		}
		if args[0] != "demo" {
			args = append(args, "--library", library.Dir)
		}
		cmd := library.Binary.Command(t, args...)
		cmd.Dir = library.Path("in")
		if result := testkit.Finish(t, cmd); (result.Code == 1) != declined[args[0]] || result.Code > 1 {
			t.Errorf("%s: %s", line[0], result)
		}
	}
}
