package page

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"readersync/internal/demo"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

var screenshots = flag.String("screenshots", "", "save a picture of each screen, wide and narrow, in this folder")

// fits checks a screen in a narrow window, and takes the pictures that are asked for.
func (c *chromium) fits(name string) {
	c.t.Helper()
	for _, look := range []struct {
		width  int
		scheme string
	}{{360, "dark"}, {1040, "light"}} {
		c.resize(look.width, 600)
		if c.value("document.documentElement.scrollWidth > innerWidth") == "true" {
			c.t.Errorf("%s scrolls sideways at a width of %d", name, look.width)
		}
		if *screenshots != "" {
			height, err := strconv.Atoi(c.value("document.documentElement.scrollHeight"))
			testkit.Must(c.t, err)
			c.resize(look.width, height)
			c.must("Emulation.setEmulatedMedia", params{"features": []params{{"name": "prefers-color-scheme", "value": look.scheme}}})
			c.must("Runtime.evaluate", params{"expression": "new Promise(painted => requestAnimationFrame(() => requestAnimationFrame(painted)))", "awaitPromise": true})
			picture := c.must("Page.captureScreenshot", params{}).Data
			testkit.Must(c.t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", name, look.width)), picture, 0o644))
		}
	}
	if nameless := c.value(`[...document.querySelectorAll("input:not([type=hidden]), select")].filter(e => !e.labels.length && !e.ariaLabel).map(e => e.name)`); nameless != "[]" {
		c.t.Errorf("%s has fields with no label: %s", name, nameless)
	}
}

func (c *chromium) seesCovers(count int) {
	c.t.Helper()
	c.until(fmt.Sprintf(`[...document.querySelectorAll(".cover img")].filter(e => e.naturalWidth > 100).length == %d`, count))
}

func demoSite(t *testing.T) string {
	list := filepath.Join(t.TempDir(), "demo.opml")
	server, err := demo.Start(list, time.Now)
	testkit.Must(t, err)
	t.Cleanup(func() { _ = server.Close() })
	text, err := os.ReadFile(list)
	testkit.Must(t, err)
	return regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(string(text))
}

// Everything here is done with the keyboard.
func TestFromAnEmptyKoboToCoversInChromium(t *testing.T) {
	testkit.Slow(t)
	c, root, demo := startChromium(t), t.TempDir(), demoSite(t)
	c.must("Page.navigate", params{"url": follow(t, root).address})
	c.sees("Plug in your reader")
	c.fits("waiting")
	drive := plugIn(t, root, "KOBOeReader")
	c.sees("What would you like to read?")
	c.fits("welcome")

	c.submit("url", demo+"/nothing")
	c.sees("Import a list")
	c.fits("add")
	c.submit("url", demo+"/catalog.xml")
	c.sees("Added “The Lending Room”")
	for _, feed := range []string{"/harbour.xml", "/field.xml"} {
		c.enter("Add a source")
		c.sees("Import a list")
		c.submit("url", demo+feed)
		c.sees("Added")
	}
	c.enter("Editions")
	c.sees("By themselves")
	c.value(`document.querySelectorAll(".edition input").forEach(e => e.value = "The Morning Tide")`)
	c.enter("Save")
	c.sees("Saved.")
	c.fits("editions")
	c.enter("Sources")
	c.sees("Sync now")
	c.enter("Sync now")
	c.sees("5 added")
	c.fits("done")
	c.enter("Back to the sources")
	c.seesCovers(5)
	c.fits("home")
	c.enter("Options for The Lending Room")
	c.sees("What to take")
	c.submit("f-limit", "lots")
	c.sees("Nothing was saved")
	c.fits("options")
	c.enter("Sources")
	c.sees("Sync now")
	c.enter("Browse The Lending Room")
	c.sees("My shelf")
	c.fits("folders")
	c.enter("My shelf")
	c.sees("Next page")
	c.seesCovers(2)
	c.fits("catalog")

	s := site.New(t)
	books := []site.Book{withCover(site.Book{ID: "1", Title: markup, Author: markup}), {ID: "2", Title: "Slow"}}
	s.Catalog("/odd", books...)
	s.Put("/cover", testkit.JPEG(300, 450))
	_, release := holdUp(t, s, "/files/2", books[1].Bytes())
	drive.Configure(t, s.Outline("Odd", "/odd", `type="opds" mirror="true" confirmRemove="1"`))
	seesMarkupAsText := func(screen string) {
		t.Helper()
		c.until(fmt.Sprintf(`!window.leaving && [...document.querySelectorAll("h3")].some(e => e.textContent == %q)`, markup))
		if c.value(`document.querySelector("main b, [onerror]") != null || document.title == "broken"`) == "true" {
			t.Errorf("a title became markup in the %s", screen)
		}
		c.fits(screen)
	}
	c.enter("Sources")
	c.sees("Odd")
	c.enter("Sync now")
	c.until(`!window.leaving && document.querySelector("#live")?.innerText.includes("Bold")`)
	c.fits("progress")
	release()
	c.sees("2 added")
	c.enter("See the shelf")
	seesMarkupAsText("shelf")
	c.seesCovers(6)
	c.enter("Sources")
	c.sees("Sync now")
	c.enter("Browse Odd")
	seesMarkupAsText("odd-catalog")

	s.Catalog("/odd", books[1])
	drive.Sync(t).Want(t, 0, testkit.Counts{Removed: 1})
	c.enter("Trash")
	seesMarkupAsText("trash")
	c.enter("Settings")
	c.sees("Convert books")
	c.fits("settings")
	c.enter("Add")
	c.sees("Import a list")
	c.submit("url", privateCatalog(t))
	c.sees("asks for a login")
	c.fits("login")
	c.enter("Quit")
	c.sees("readersync has closed")
	c.fits("closed")
}
