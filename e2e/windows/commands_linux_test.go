package windows

import (
	"bufio"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func wantFiles(t *testing.T, library testkit.Library, folder string, want int) {
	t.Helper()
	got := 0
	for _, name := range library.Files(t) {
		if strings.HasPrefix(name, folder+"/") {
			got++
		}
	}
	if got != want {
		t.Errorf("want %d files in %s, got %q", want, folder, library.Files(t))
	}
	if left, _ := os.ReadDir(library.Path(".readersync/partial")); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestTheWindowsBuildUnderWine(t *testing.T) {
	p, s, books := newPC(t), site.New(t), site.Books(4)
	drive := p.plugIn(t)

	t.Run("demo", func(t *testing.T) {
		const folder = `C:\Zoë's books`
		p.run(t, "demo", "--library", folder)
		testkit.Contains(t, p.run(t, "demo", "--library", folder), "nothing new")
		wantFiles(t, testkit.Library{Dir: p.path(folder)}, "Books", 3)
		wantFiles(t, testkit.Library{Dir: p.path(folder)}, "News", 1)
	})

	t.Run("add and sync", func(t *testing.T) {
		s.Catalog("/opds", books[:3]...)
		s.Put("/feed", site.RSS(site.Story("1", time.Now())))
		p.run(t, "add", s.URL+"/opds", "--set", "mirror=true", "--set", "convert=always")
		p.run(t, "add", s.URL+"/feed", "--set", "fulltext=never")
		testkit.Contains(t, p.run(t, "sync"), "4 added")
		wantFiles(t, drive, "Books", 3)
		wantFiles(t, drive, "News", 1)

		// Windows refuses to replace or move a file that is still open.
		books[0].Revision++
		s.Catalog("/opds", books[:2]...)
		testkit.Contains(t, p.run(t, "sync"), "1 updated", "1 removed")
		p.run(t, "restore", books[2].Title)
		p.run(t, "check", "--files")
		wantFiles(t, drive, "Books", 3)
	})

	t.Run("ui", func(t *testing.T) {
		s.Catalog("/opds", books...)
		cmd := p.command(t, "ui", "--no-browser")
		output, err := cmd.StdoutPipe()
		testkit.Must(t, err)
		testkit.Must(t, cmd.Start())
		address, err := bufio.NewReader(output).ReadString('\n')
		testkit.Must(t, err)
		b := newBrowser(t, strings.TrimSpace(address))
		testkit.Contains(t, b.ask(http.MethodGet, "./"), "Kobo Libra Colour", "Sync now")
		progress := b.ask(http.MethodPost, "sync")
		for deadline := time.Now().Add(2 * time.Minute); strings.Contains(progress, `id="live"`) && time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
			progress = b.ask(http.MethodGet, "progress")
		}
		testkit.Contains(t, progress, "All done", "1 added")
		testkit.Contains(t, b.ask(http.MethodGet, "shelf"), books[3].Title)
		b.ask(http.MethodPost, "quit")
		testkit.Must(t, cmd.Wait())
		wantFiles(t, drive, "Books", 4)
	})
}

type browser struct {
	t      *testing.T
	client *http.Client
	base   *url.URL
}

func newBrowser(t *testing.T, address string) browser {
	jar, err := cookiejar.New(nil)
	testkit.Must(t, err)
	client := &http.Client{Jar: jar, Timeout: time.Minute, Transport: &http.Transport{}}
	response, err := client.Get(address)
	testkit.Must(t, err)
	testkit.Must(t, response.Body.Close())
	return browser{t, client, response.Request.URL}
}

func (b browser) ask(method, page string) string {
	b.t.Helper()
	to, err := b.base.Parse(page)
	testkit.Must(b.t, err)
	request, err := http.NewRequest(method, to.String(), nil)
	testkit.Must(b.t, err)
	request.Header.Set("Origin", "http://"+to.Host)
	response, err := b.client.Do(request)
	testkit.Must(b.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	testkit.Must(b.t, err)
	return string(body)
}
