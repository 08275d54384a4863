package web

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/plain/advice"
)

// errCannotResume makes Get ask again for the whole resource.
var errCannotResume = errors.New("cannot resume")

// respond turns the last answer of a fetch into its result.
func (f *fetch) respond(u *url.URL, answer *http.Response) (*Response, error) {
	r, h := f.request, answer.Header
	response := &Response{
		URL: u, Header: h, Body: http.NoBody, Length: answer.ContentLength,
		ContentType: h.Get("Content-Type"),
		Validators:  Validators{ETag: h.Get("ETag"), LastModified: h.Get("Last-Modified")},
		FileName:    fileName(h.Get("Content-Disposition")),
		Guest:       f.isGuest(u, answer),
		Foreign:     f.HasLogin() && !f.Owns(u),
		FreshUntil:  freshUntil(h, f.pass.Now()),
	}
	var err error
	switch status := answer.StatusCode; {
	case status == http.StatusNotModified && r.Unless != Validators{}:
		discard(answer)
		f.server.delivered()
		response.NotModified, response.Length = true, -1
		response.Validators.ETag = cmp.Or(response.Validators.ETag, r.Unless.ETag)
		response.Validators.LastModified = cmp.Or(response.Validators.LastModified, r.Unless.LastModified)
		return response, nil
	case (status == http.StatusRequestedRangeNotSatisfiable || status == http.StatusNotImplemented) && r.resumes():
		err = errCannotResume
	case status == http.StatusPartialContent:
		err = response.place(r)
	case status < 200 || status > 299:
		err = f.refusal(u, answer)
	}
	if err != nil {
		discard(answer)
		return nil, err
	}
	if r.Head {
		discard(answer)
		return response, nil
	}
	if err := f.attachBody(response, answer); err != nil {
		_ = answer.Body.Close()
		return nil, err
	}
	return response, nil
}

// place finds where a partial answer belongs in the resource.
func (response *Response) place(r Request) error {
	var first, last int64
	span, total, _ := strings.Cut(response.Header.Get("Content-Range"), "/")
	_, err := fmt.Sscanf(strings.TrimLeft(span, "bytes= "), "%d-%d", &first, &last)
	if _, unknown := fmt.Sscanf(total, "%d", &response.Length); unknown != nil {
		response.Length = last + 1
	}
	valid := err == nil && 0 <= first && first <= last && last < response.Length
	switch {
	case valid && first == 0:
		return nil
	case !r.resumes():
		return garbled(response.URL.Host, "only a part of the file, unasked")
	case !valid, first != r.From, encoding(response.Header) != "", response.Validators.differ(r.IfRange):
		return errCannotResume
	}
	response.From = first
	response.Validators = cmp.Or(response.Validators, r.IfRange)
	return nil
}

// differ catches a server that honours Range and ignores If-Range.
func (v Validators) differ(old Validators) bool {
	if v.ETag != "" && old.ETag != "" {
		return v.ETag != old.ETag
	}
	return v.LastModified != "" && old.LastModified != "" && v.LastModified != old.LastModified
}

func (f *fetch) refusal(u *url.URL, answer *http.Response) *Error {
	now, status := f.pass.Now(), answer.StatusCode
	failure := statusError(u.Host, status)
	if wait, asked := retryAfter(answer, now); asked {
		if wait > longestPause {
			failure = absence(u.Host, status, now, wait)
		}
		failure.RetryAt = now.Add(wait)
	}
	switch {
	case status != http.StatusUnauthorized:
	case f.request.Bearer != "":
		failure = fail(Login, "%s refused the catalog's token (401); %s", u.Host, tryLater)
	case f.HasLogin():
		failure = fail(Login, "%s asks for a login (401), and the source's is sent only to %s; "+
			"if the source has moved, change its address", u.Host, identity.Origin(f.source)).advising(advice.CheckAddress)
	}
	if f.request.Bearer == "" {
		failure = failure.saying(f.Session, readReason(answer))
	}
	return failure.withStatus(status)
}
