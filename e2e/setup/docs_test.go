package setup

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"readersync/internal/config/opml"
	"readersync/internal/testkit"
)

func reference(t *testing.T) string {
	data, err := os.ReadFile(filepath.Join(testkit.ModuleRoot(t), "docs", "configuration.md"))
	testkit.Must(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// examples returns the reference's code blocks, with every server replaced by ours.
func examples(t *testing.T, language string, s *site) (blocks []string) {
	text := regexp.MustCompile(`https://\w+\.example\.org`).ReplaceAllString(reference(t), s.URL)
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(text, -1) {
		blocks = append(blocks, match[1])
	}
	if blocks == nil {
		t.Fatal("the reference has no examples in", language)
	}
	return blocks
}

func TestTheReferenceHasEveryAttribute(t *testing.T) {
	testkit.Slow(t)
	text := reference(t)
	for _, name := range opml.SettingNames() {
		if !regexp.MustCompile("(?m)^\\|[^|]*`" + name + "`").MatchString(text) {
			t.Errorf("no table row describes %s", name)
		}
	}
}

func TestTheReferencesFilesAreRight(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	s.serve("/atom.xml", feed("Science"))
	for _, example := range examples(t, "xml", s) {
		whole := strings.HasPrefix(example, "<opml")
		if whole {
			library.Write(t, "readersync.opml", []byte(example))
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
		} else {
			library.Configure(t, example)
		}
		checked := check(t, library)
		if !checked.Usable || len(checked.Problems) > 0 || len(checked.Sources) != strings.Count(example, "xmlUrl") {
			t.Errorf("%s\ngives %+v", example, checked)
		}
	}
}

func TestTheReferencesAddressListIsRight(t *testing.T) {
	testkit.Slow(t)
	s, library := listed(t)
	s.serve("/long-read", articlePage("Gates"))
	list := examples(t, "text", s)[0]
	library.Write(t, "readersync.txt", []byte(strings.Replace(list, "https://ida:hunter2@books.example.org", strings.Replace(s.URL, "//", "//ida:hunter2@", 1), 1)))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 4})
}

func TestTheReferencesCommandsRun(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	library.Write(t, "in/subscriptions.opml", []byte(testkit.OPML(`<outline text="Sport" xmlUrl="`+s.URL+`/sport"/>`)))
	for line := range strings.Lines(strings.Join(examples(t, "sh", s), "")) {
		var args []string
		for _, word := range regexp.MustCompile(`"[^"]*"|\S+`).FindAllString(line, -1)[1:] {
			args = append(args, strings.Trim(word, `"`))
		}
		cmd := library.Binary.Command(t, append(args, "--library", library.Dir)...)
		cmd.Dir = library.Path("in")
		want(t, testkit.Finish(t, cmd), 0)
	}
	wantListed(t, library, "Breakfast/Harbour & sea", "Sport/Sport")
}
