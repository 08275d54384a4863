package web

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"readersync/internal/identity"
)

// Getter fetches resources on behalf of one source.
type Getter interface {
	Get(ctx context.Context, r Request) (*Response, error)
}

// Validators tell one version of a resource from another.
type Validators struct{ ETag, LastModified string }

// Request says what to fetch.
type Request struct {
	// URL has the scheme http, https, opds, feed or data.
	URL    string
	Accept string
	// Unless makes the request conditional.
	Unless Validators
	// From asks for the rest of the version that IfRange names.
	From    int64
	IfRange Validators
	// Bearer is a token to send to URL's origin in place of the source's login.
	Bearer string
	// NamedBy is the URL of the document that holds the link, where that may be
	// on another host than the source: a public page cannot name a private address.
	NamedBy string
	// Referer is the URL of the page that shows the resource. As from a browser,
	// another origin is told only the page's origin.
	Referer string
	// Moved says that URL is where the source's own URL once redirected to for
	// good. Logins and guards then work as if that redirect had been followed.
	Moved bool
	// File asks for the bytes as they are stored, so that they can be resumed.
	File bool
	// Head asks for the header alone.
	Head bool
	// Once marks a request with a side effect, which is never repeated.
	Once bool
	// Impatient marks a request that can wait for a later pass, and so sits out only a busy host's short pauses.
	Impatient bool
	// Limit is the most bytes that the body may have, after decompression. Zero sets none.
	Limit int64
}

// Response is a successful answer. Its Body must be closed.
type Response struct {
	Body io.ReadCloser
	// URL is where the redirects ended. It holds no login.
	URL         *url.URL
	Header      http.Header
	ContentType string
	NotModified bool
	Validators  Validators
	// From is where Body starts in the resource: 0 if the server did not resume.
	From int64
	// Length is that of the whole resource, or -1.
	Length int64
	// FileName is the server's suggestion, without any folder.
	FileName string
	// Guest says that the source has a password, and that the server
	// answered without asking for it, or has moved to where it is not sent.
	Guest bool
	// Foreign says that the source has a login, and that this came from an origin which it is not for.
	Foreign bool
	// MovedTo is the new URL when every redirect was permanent.
	MovedTo string
	// FreshUntil is when the server says that it is worth asking again, or zero.
	FreshUntil time.Time
}

// header returns the fields that go with every hop of the request.
func (r Request) header() http.Header {
	h := http.Header{"Accept": {"*/*"}, "Accept-Encoding": {"gzip"}}
	set := func(name, value string) {
		if value != "" && isFieldValue(value) {
			h.Set(name, value)
		}
	}
	set("Accept", r.Accept)
	set("If-Modified-Since", r.Unless.LastModified)
	set("If-None-Match", r.Unless.ETag)
	// Apache marks the tag of a compressed answer, and then does not know it again.
	if bare, marked := strings.CutSuffix(r.Unless.ETag, `-gzip"`); marked {
		set("If-None-Match", r.Unless.ETag+", "+bare+`"`)
	}
	if r.File || r.resumes() {
		set("Accept-Encoding", "identity")
	}
	if r.resumes() {
		set("Range", "bytes="+strconv.FormatInt(r.From, 10)+"-")
		set("If-Range", r.IfRange.strong())
	}
	return h
}

// refererFor returns as much of a page's address as a request for u may tell.
func refererFor(page string, u *url.URL) string {
	from, err := parseLink(page)
	switch {
	case err != nil, from.Scheme == "https" && u.Scheme == "http":
		return ""
	case !identity.SameOrigin(from, u):
		return from.Scheme + "://" + from.Host + "/"
	}
	from.User = nil
	return from.String()
}

// resumes is false without a validator, lest two versions be joined in one file.
func (r Request) resumes() bool { return r.From > 0 && r.IfRange.strong() != "" }

// strong returns the validator that If-Range may carry. A weak tag says that
// the bytes may differ from one answer to the next, whatever the date.
func (v Validators) strong() string {
	switch {
	case strings.HasPrefix(v.ETag, "W/"), !isFieldValue(v.ETag + v.LastModified):
		return ""
	case v.ETag != "":
		return v.ETag
	}
	return v.LastModified
}

func isFieldValue(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f })
}
