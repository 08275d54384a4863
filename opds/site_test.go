package opds

import (
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web"
)

const (
	feedType  = "application/atom+xml;profile=opds-catalog"
	entryType = "application/atom+xml;type=entry;profile=opds-catalog"
	epubType  = "application/epub+zip"
)

// pages maps a path and query to a body. "TYPE\n\n" before it gives its media
// type, a number alone is a status, and a path is a redirect.
type pages map[string]string

// site serves pages on loopback, and notes what was asked.
type site struct {
	*web.Session
	url string

	mu       sync.Mutex
	requests []*http.Request
}

func serve(t *testing.T, p pages) *site {
	t.Helper()
	s := &site{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.requests = append(s.requests, r)
		body, ok := p[r.RequestURI]
		s.mu.Unlock()
		switch mediaType, rest, typed := strings.Cut(body, "\n\n"); {
		case !ok:
			http.NotFound(w, r)
		case strings.HasPrefix(body, "/"):
			http.Redirect(w, r, body, http.StatusFound)
		case isNumber(body):
			w.WriteHeader(count(body))
		case typed:
			w.Header().Set("Content-Type", mediaType)
			fmt.Fprint(w, rest)
		default:
			w.Header().Set("Content-Type", "application/xml")
			fmt.Fprint(w, body)
		}
	}))
	t.Cleanup(server.Close)
	client := web.New(web.Options{})
	t.Cleanup(client.Close)
	session, err := client.Session(web.Access{URL: server.URL, Token: "library-login"})
	testkit.Must(t, err)
	s.Session, s.url = session, server.URL
	return s
}

func (s *site) asked() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var asked []string
	for _, r := range s.requests {
		asked = append(asked, r.RequestURI)
	}
	return asked
}

// walked is the outcome of a walk.
type walked struct {
	Listing
	books []Book
	err   error
}

// walk takes at most limit books of each list, or all if limit is 0.
func (s *site) walk(t *testing.T, path string, sel Selection, limit int) walked {
	t.Helper()
	first, err := s.Get(t.Context(), web.Request{URL: s.url + path})
	testkit.Must(t, err)
	var w walked
	taken := map[string]int{}
	w.Listing, w.err = Walk(t.Context(), s, first, sel, func(b Book) error {
		if taken[b.Subscription]++; limit > 0 && taken[b.Subscription] > limit {
			return ErrEnough
		}
		w.books = append(w.books, b)
		return nil
	})
	return w
}

// titles marks the shelf's books with a star, and an issue with its subscription.
func (w walked) titles() string {
	var titles []string
	for _, b := range w.books {
		if b.Shelf {
			b.Title += "*"
		}
		if b.Subscription != "" {
			b.Title += "@" + b.Subscription
		}
		titles = append(titles, b.Title)
	}
	return strings.Join(titles, " ")
}

func feed(parts ...string) string {
	return `<feed xmlns="http://www.w3.org/2005/Atom"><title>Feed</title>` + strings.Join(parts, "") + `</feed>`
}

func typedLink(rel, mediaType, href string, inner ...string) string {
	return fmt.Sprintf(`<link rel="%s" type="%s" href="%s">%s</link>`, rel, mediaType, html.EscapeString(href), strings.Join(inner, ""))
}

func link(rel, href string) string { return typedLink(rel, feedType, href) }

func entry(id, title string, parts ...string) string {
	return fmt.Sprintf(`<entry><id>%s</id><title>%s</title>%s</entry>`, id, html.EscapeString(title), strings.Join(parts, ""))
}

func book(title string, parts ...string) string {
	return entry("urn:"+title, title, typedLink(relAcquisition, epubType, "/"+title+".epub"), strings.Join(parts, ""))
}

func folder(title, href string) string { return entry(href, title, link("subsection", href)) }

func total(n int) string { return fmt.Sprintf("<os:totalResults>%d</os:totalResults>", n) }

func wantText(t *testing.T, what string, got any, want string) {
	t.Helper()
	if text := fmt.Sprint(got); !strings.Contains(text, want) {
		t.Errorf("%s is %q, which lacks %q", what, text, want)
	}
}

func wantList(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}
