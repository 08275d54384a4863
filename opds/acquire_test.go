package opds

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/web"
)

const adeptType = "application/vnd.adobe.adept+xml"

func indirect(mediaType string, inner ...string) string {
	return fmt.Sprintf(`<opds:indirectAcquisition type="%s">%s</opds:indirectAcquisition>`, mediaType, strings.Join(inner, ""))
}

func file(mediaType, href string, inner ...string) string {
	return typedLink(relAcquisition, mediaType, href, inner...)
}

func TestChoose(t *testing.T) {
	const cost = `<opds:price currencycode="EUR">4.99</opds:price>`
	complete := typedLink("alternate", entryType, "/full")
	loan := func(status string) string {
		return typedLink(relBorrow, entryType, "/borrow", indirect(epubType), `<opds:availability status="`+status+`"/>`)
	}
	for _, c := range []struct {
		name, links string
		optIn       bool
		want        string
	}{
		{name: "by preference, then as listed", links: file("application/pdf", "/p") + file(epubType, "/1") + file(epubType, "/2") + file("text/plain", "/t"), want: "[/1=epub /2=epub /p=pdf]"},
		{name: "plain before packed before unknown", links: file("application/octet-stream", "/u") + file("application/zip", "/z", indirect("application/pdf"), indirect(epubType)) + file(epubType, "/e"), want: "[/e=epub /z=epub /u=]"},
		{name: "a packed type", links: file("application/pdf+rar", "/b/1/download"), want: "[/b/1/download=pdf]"},
		{name: "KEPUB typed as EPUB stands in for it", links: file(epubType, "/download/1/kepub/") + file(epubType, "/download/1/epub/"), want: "[/download/1/epub/=epub /download/1/kepub/=epub]"},
		{name: "AZW3 typed as MOBI", links: file("application/x-mobipocket-ebook", "/download/1/azw3/"), want: "[/download/1/azw3/=azw3]"},
		{name: "a comic typed as an archive", links: file("application/zip", "/file/a.cbz"), want: "only as cbz"},
		{name: "a book typed as text", links: file("text/plain", "/a.epub"), want: "[/a.epub=epub]"},
		{name: "an audiobook", links: file("audio/mpeg", "/a") + file("text/plain", "/t"), want: "only as audio/mpeg, txt"},
		{name: "an enclosure", links: typedLink("enclosure", epubType, "/e"), want: "[/e=epub]"},
		{name: "for sale", links: typedLink(relBuy, epubType, "/buy", cost) + typedLink(relSample, epubType, "/s") + complete, want: "for sale at 4.99 EUR"},
		{name: "a price on a plain link", links: file(epubType, "/buy", cost), optIn: true, want: "for sale at 4.99 EUR"},
		{name: "a shop's link listed twice", links: file(epubType, "/buy") + typedLink(relBuy, epubType, "/buy", cost), want: "for sale"},
		{name: "a subscription", links: typedLink(relSubscribe, epubType, "/s"), optIn: true, want: "needs a subscription"},
		{name: "a sample", links: typedLink(relSample, epubType, "/s"), want: `samples="true"`},
		{name: "a loan", links: loan("available") + complete, want: `borrow="true"`},
		{name: "opted in, a loan comes last and a sample not at all", links: typedLink(relSample, epubType, "/s") + loan("ready") + file("application/pdf", "/p"), optIn: true, want: "[/p=pdf /borrow=epub]"},
		{name: "a hold", links: loan("reserved"), optIn: true, want: "on hold"},
		{name: "no copy, where borrowing would place a hold", links: loan("unavailable"), optIn: true, want: "no copy"},
		{name: "DRM within a chain", links: typedLink(relBorrow, entryType, "/borrow", indirect(adeptType, indirect(epubType))), optIn: true, want: "Adobe DRM"},
		{name: "DRM beside a free link", links: file(adeptType, "/d", indirect(epubType)) + file("application/pdf", "/p"), want: "[/p=pdf]"},
		{name: "a voucher by its name", links: file(epubType, "/a.lcpl"), want: "LCP DRM"},
		{name: "a web page in the chain", links: file("text/html", "/w", indirect(epubType)), want: "browser"},
		{name: "a partial entry", links: complete + file("application/pdf", "/p"), want: "[/p=pdf /full=]"},
		{name: "a complete entry that is the loan", links: loan("available") + typedLink("alternate", entryType, "/borrow") + file(epubType, "/e"), want: "[/e=epub]"},
		{name: "nothing", want: "no file"},
	} {
		t.Run(c.name, func(t *testing.T) {
			entries, _ := readAll(t, entry("1", "A", c.links))
			offers, err := Choose(entries[0], Preferences{Formats: []format.Format{format.EPUB, format.AZW3, format.PDF}, Borrow: c.optIn, Samples: c.optIn})
			var got []string
			for _, o := range offers {
				got = append(got, parse(o.URL).Path+"="+string(o.Format))
			}
			if err != nil && !errors.As(err, new(*Skip)) {
				t.Errorf("%v is not a Skip", err)
			}
			wantText(t, "the choice", fmt.Sprint(got, err), c.want)
		})
	}
}

// download returns the first offer's file, or why there is none.
func (s *site) download(t *testing.T, e Entry, p Preferences) string {
	t.Helper()
	p.Formats = format.All()
	offers, err := Choose(e, p)
	testkit.Must(t, err)
	response, f, err := Open(t.Context(), s, offers[0], p, web.Request{})
	if err != nil {
		return fmt.Sprintf("skip=%v: %v", errors.As(err, new(*Skip)), err)
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	testkit.Must(t, err)
	return fmt.Sprintf("%s: %s", f, data)
}

func TestOpen(t *testing.T) {
	partial, loan := typedLink("alternate", entryType, "/full"), typedLink(relBorrow, entryType, "/borrow", indirect(epubType))
	for _, c := range []struct {
		name, links string
		borrow      bool
		pages       pages
		want, asked string
	}{
		{name: "a complete entry, past a link that fails", links: partial, want: "epub: book", asked: "/full /gone /file",
			pages: pages{"/full": entry("1", "A", file(epubType, "/gone"), file(epubType, "/file"))}},
		{name: "a complete entry that is only lent", links: partial, want: "skip=true: it must be borrowed", asked: "/full",
			pages: pages{"/full": entry("1", "A", loan)}},
		{name: "a loan", links: loan, borrow: true, want: "epub: book", asked: "/borrow /file",
			pages: pages{"/borrow": entry("1", "A", file(epubType, "/file"), typedLink("http://librarysimplified.org/terms/rel/revoke", entryType, "/revoke"))}},
		{name: "a loan is asked for once", links: loan, borrow: true, want: "skip=false", asked: "/borrow", pages: pages{"/borrow": "502"}},
		{name: "a loan that became a hold", links: loan, borrow: true, want: "skip=true: it is on hold", asked: "/borrow",
			pages: pages{"/borrow": entry("1", "A", typedLink(relBorrow, entryType, "/again", `<opds:availability status="reserved"/>`))}},
		{name: "DRM that was not declared", links: file(epubType, "/drm"), want: "skip=true: it is locked", asked: "/drm", pages: pages{"/drm": adeptType + "\n\n<x/>"}},
		{name: "an entry that leads to itself", links: file(entryType, "/full"), want: "skip=false", asked: "/full", pages: pages{"/full": entry("1", "A", file(entryType, "/full"))}},
		{name: "a damaged token", links: file(bearerType, "/token", indirect(epubType)), want: "cannot be read", asked: "/token", pages: pages{"/token": bearerType + "\n\n{}"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.pages["/opds"], c.pages["/file"] = feed(entry("1", "A", c.links)), epubType+"\n\nbook"
			s := serve(t, c.pages)
			wantText(t, "the result", s.download(t, s.walk(t, "/opds", Selection{}, 0).books[0].Entry, Preferences{Borrow: c.borrow}), c.want)
			wantList(t, "requests", s.asked()[1:], strings.Fields(c.asked)...)
		})
	}
}

func TestADistributorGetsTheTokenAndNotTheLogin(t *testing.T) {
	distributor := serve(t, pages{"/file": epubType + "\n\nbook"})
	library := serve(t, pages{
		"/opds":  feed(entry("1", "A", file(bearerType, "/token", indirect(epubType)))),
		"/token": fmt.Sprintf("%s\n\n{\"access_token\":\"pass\",\"location\":%q}", bearerType, distributor.url+"/file"),
	})
	wantText(t, "the result", library.download(t, library.walk(t, "/opds", Selection{}, 0).books[0].Entry, Preferences{}), "epub: book")
	wantList(t, "requests", distributor.asked(), "/file")
	wantList(t, "logins", distributor.requests[0].Header.Values("Authorization"), "Bearer pass")
}

func TestLinksAreTidied(t *testing.T) {
	s := serve(t, pages{"/opds": feed(
		entry("abs", "A", file("application/octet-stream", "/api/items/1/download?token=k"), file(epubType, "/api/items/1/ebook?token=k")),
		book("B", typedLink(relPrefix+"thumbnail", "image/jpeg", "/get/thumb/1/lib"), "<author><name>Ada &amp; Bo</name></author>"))})
	books := s.walk(t, "/opds", Selection{}, 0).books
	if links := books[0].Acquisitions; len(links) != 1 || !strings.Contains(links[0].URL, "/ebook") {
		t.Errorf("abs-opds: got %+v", links)
	}
	wantText(t, "calibre's thumbnail", books[1].Thumbnail, "?sz=400x600")
	wantList(t, "calibre's authors", books[1].Authors, "Ada", "Bo")
}
