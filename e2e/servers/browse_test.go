package servers

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func TestBrowseAndSearch(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s, binary := shop(t), testkit.Build(t)
	for _, c := range []struct {
		args []string
		code int
		want []string
	}{
		{[]string{"browse", "/home"}, 0, []string{"Shop\n", "Folders", "  Tags\n", "  New\n", "--path"}},
		{[]string{"browse", "/opds", "--path", "Tags/Sea/Sky"}, 0, []string{"Order/Newest (3, active)", "Tale 2, by Ada Quill [epub]", "Sold 2J [it is for sale at 4.99 EUR]", "--page 2"}},
		{[]string{"browse", "/opds", "--path", "Tags/Sea/Sky", "--page", "2"}, 0, []string{"Tale 3"}},
		{[]string{"browse", "/opds", "--path", "Tags/Sea/Sky", "--page", "3"}, 1, []string{"only 2 pages"}},
		{[]string{"browse", "/opds", "--path", "Tags/Land"}, 1, []string{`choose from "Sea/Sky"`}},
		{[]string{"browse", "/news"}, 1, []string{"not of a catalog"}},
		{[]string{"search", "/opds", "second", "tale"}, 0, []string{"Tale 2"}},
		{[]string{"search", "/opds", "--author", "Ada"}, 0, []string{"Tale 1"}},
		{[]string{"search", "/opds", "whales"}, 0, []string{"Nothing is listed"}},
		{[]string{"search", "/opds", "--title", "Tale"}, 1, []string{"cannot search by title"}},
		{[]string{"search", "/opds"}, 2, []string{"--author"}},
	} {
		c.args[1] = s.URL + c.args[1]
		result := binary.Run(t, c.args...)
		if result.Code != c.code {
			t.Errorf("%q: %s", c.args, result)
		}
		testkit.Contains(t, result.Stdout+result.Stderr, c.want...)
	}
	s.wantDownloads()
}

func TestBrowseLogsInAndShowsNoKey(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := newServer(t, 3)
	kavita(s)
	s.requireLogin("ann", "secret")
	result := testkit.Build(t).Run(t, "browse", s.URL+kavitaRoot, "--user", "ann:secret", "--path", "Want to Read/Series 3", "--json")
	var page struct {
		Title string
		Books []struct {
			Title            string
			Authors, Formats []string
		}
	}
	if err := json.Unmarshal([]byte(result.Stdout), &page); err != nil || strings.Contains(result.String(), "canary") {
		t.Fatalf("%v: %s", err, result)
	}
	testkit.Contains(t, fmt.Sprint(page), "{Storyline [{Tale 3 [Ada Quill] [epub]}]}")
}
