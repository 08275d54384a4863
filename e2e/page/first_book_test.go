package page

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/calibre"
)

// download builds the release's download for this PC, and returns its program, moved away from all else.
func download(t *testing.T) testkit.Binary {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("this test unpacks the download for Linux on amd64")
	}
	dist, program := testkit.Release(t, "pc-linux-amd64"), filepath.Join(t.TempDir(), "readersync")
	unpack := exec.Command(testkit.Program(t, "tar"), "-C", dist, "-xzf", filepath.Join(dist, "readersync-pc-linux-amd64.tar.gz"))
	if result := testkit.Finish(t, unpack); result.Code != 0 {
		t.Fatal(result)
	}
	testkit.Must(t, os.Rename(filepath.Join(dist, "readersync", "readersync"), program))
	return testkit.Binary{Path: program}
}

// mouse counts its clicks. A field is clicked too, unless it has the focus.
type mouse struct {
	*chromium
	clicks int
}

func (m *mouse) clickOn(element string) {
	m.t.Helper()
	m.clicks++
	at := m.value(fmt.Sprintf(`{const e = %s; e.scrollIntoView({block: "center"}); const r = e.getBoundingClientRect(); [r.x + r.width/2, r.y + r.height/2]}`, element))
	var x, y float64
	_, err := fmt.Sscanf(at, "[%g,%g]", &x, &y)
	testkit.Must(m.t, err)
	for _, event := range []string{"mousePressed", "mouseReleased"} {
		m.must("Input.dispatchMouseEvent", params{"type": event, "x": x, "y": y, "button": "left", "clickCount": 1})
	}
}

func (m *mouse) click(label string) {
	m.t.Helper()
	m.value("window.leaving = true")
	m.clickOn(fmt.Sprintf(`[...document.querySelectorAll("main a, main button")].find(e => e.textContent == %q)`, label))
}

func (m *mouse) fill(id, text string) {
	m.t.Helper()
	if m.value("document.activeElement.id") != fmt.Sprintf("%q", id) {
		m.clickOn(fmt.Sprintf("document.getElementById(%q)", id))
	}
	m.must("Input.insertText", params{"text": text})
}

func TestFromOneDownloadToBooksAndAPaperInTenClicks(t *testing.T) {
	testkit.Slow(t)
	m := &mouse{chromium: startChromium(t)}
	program, server, news, root := download(t), calibre.Start(t, 3), demoSite(t), t.TempDir()
	drive := plugIn(t, root, "KOBOeReader")
	m.must("Page.navigate", params{"url": start(t, program.Command(t, "ui", "--no-browser", "--system-root", root)).address})
	m.sees("What would you like to read?")
	m.fits("1-welcome")

	m.fill("url", server.URL+"/#library_id=books&panel=book_list")
	m.pressEnter()
	m.sees("asks for a login")
	m.fill("user", calibre.User)
	m.fill("password", calibre.Password)
	m.fits("2-login")
	m.click("Log in")
	m.sees("Added")
	m.fits("3-added")
	for _, feed := range []string{"/harbour.xml", "/field.xml"} {
		m.fill("url", news+feed)
		m.pressEnter()
		m.sees("Added")
	}
	m.fits("4-feeds")
	m.click("Make one paper")
	m.sees("has 2 feeds, and comes out at 06:30")
	m.click("Install")
	m.sees("ready to install")
	m.fits("5-installed")
	m.click("Sync now")
	m.sees("4 added")
	m.fits("6-synced")

	if m.clicks > 10 {
		t.Errorf("it took %d clicks", m.clicks)
	}
	testkit.Contains(t, strings.Join(drive.Files(t), "\n"), calibre.Title(1), calibre.Title(2), calibre.Title(3),
		"News/The Morning Paper/", ".kobo/KoboRoot.tgz", ".adds/readersync/readersync")
	testkit.Contains(t, opmlOf(t, drive), `at="06:30"`)
	t.Logf("%d clicks", m.clicks)
}
