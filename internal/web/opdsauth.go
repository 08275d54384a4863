package web

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/plain/advice"
)

// Authentication for OPDS 1.0: https://drafts.opds.io/authentication-for-opds-1.0
const (
	documentRel  = "http://opds-spec.org/auth/document"
	basicFlow    = "http://opds-spec.org/auth/basic"
	passwordFlow = "http://opds-spec.org/auth/oauth/password"
	maxLoginJSON = 1 << 20
)

type authDocument struct {
	Authentication []authFlow `json:"authentication"`
}

type authFlow struct {
	Type  string `json:"type"`
	Links []struct {
		// Rel is a string or an array of them.
		Rel  json.RawMessage `json:"rel"`
		Href string          `json:"href"`
	} `json:"links"`
}

// grant is the answer to an OAuth password grant, and where to get the next.
type grant struct {
	AccessToken  string `json:"access_token"`
	RefreshToken string `json:"refresh_token"`

	authenticate, refresh *url.URL
}

func authDocumentLink(h http.Header) string {
	for link := range fields(strings.Join(h.Values("Link"), ","), ',') {
		if target, parameters, _ := strings.Cut(link, ">"); strings.Contains(parameters, documentRel) {
			return strings.TrimPrefix(target, "<")
		}
	}
	return ""
}

// readLoginJSON returns nil if the body cannot be read.
func readLoginJSON(answer *http.Response) []byte {
	w := answer.Body.(*wire)
	w.deadline = w.stall
	data, err := io.ReadAll(plainBody(answer, maxLoginJSON))
	if err != nil {
		return nil
	}
	return data
}

func parseAuthDocument(data []byte) *authDocument {
	var document authDocument
	if json.Unmarshal(data, &document) != nil || len(document.Authentication) == 0 {
		return nil
	}
	return &document
}

// link returns the flow's link with a relation, or nil.
func (flow authFlow) link(f *fetch, base *url.URL, rel string) *url.URL {
	for _, link := range flow.Links {
		if strings.Contains(string(link.Rel), `"`+rel+`"`) {
			return f.resolve(base, link.Href)
		}
	}
	return nil
}

func (f *fetch) resolve(base *url.URL, reference string) *url.URL {
	u, err := base.Parse(escapeStrays(reference))
	if err == nil {
		u, err = parseLink(u.String())
	}
	if err != nil {
		return nil
	}
	u.User = nil
	return f.upgraded(u)
}

// authDocument fetches the document that a challenge links to. That needs no login.
func (f *fetch) authDocument(ctx context.Context, u *url.URL) (*authDocument, error) {
	x, err := f.prepare(ctx, u, Request{Accept: "application/opds-authentication+json, */*;q=0.5"}.header())
	if err != nil {
		return nil, err
	}
	answer, err := x.send(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer discard(answer)
	if failure := statusError(u.Host, answer.StatusCode); failure.retryNow {
		return nil, failure
	}
	return parseAuthDocument(readLoginJSON(answer)), nil
}

func (l *login) learnFromDocument(ctx context.Context, f *fetch, x exchange, asked *challenge) (err error) {
	document, base := asked.document, x.url
	if linked := f.resolve(x.url, asked.documentURL); document == nil && linked != nil {
		if document, err = f.authDocument(ctx, linked); err != nil {
			return err
		}
		base = linked
	}
	if document == nil {
		l.use(method{basic: true})
		return nil
	}
	err = unsupportedLogin(x.url.Host)
	for _, flow := range document.Authentication {
		switch authenticate := flow.link(f, base, "authenticate"); {
		case flow.Type == basicFlow:
			l.use(method{basic: true})
			return nil
		case flow.Type != passwordFlow || authenticate == nil:
		case !identity.SameOrigin(authenticate, x.url):
			err = fail(Login, "%s wants the password sent to %s, and a login goes only to its own server; use a token instead",
				x.url.Host, identity.Origin(authenticate)).advising(advice.GiveToken).withStatus(http.StatusUnauthorized)
		default:
			refresh := flow.link(f, base, "refresh")
			if refresh == nil || !identity.SameOrigin(refresh, x.url) {
				refresh = authenticate
			}
			l.use(method{grant: &grant{authenticate: authenticate, refresh: refresh}})
			return l.renewGrant(ctx, f)
		}
	}
	return err
}

// renewGrant gets a new access token: with the refresh token if that works, else with the password.
func (l *login) renewGrant(ctx context.Context, f *fetch) error {
	if token := l.grant.RefreshToken; token != "" {
		err := l.requestGrant(ctx, f, l.grant.refresh, url.Values{"grant_type": {"refresh_token"}, "refresh_token": {token}})
		if KindOf(err) != Login {
			return err
		}
	}
	return l.requestGrant(ctx, f, l.grant.authenticate, url.Values{"grant_type": {"password"}, "username": {l.user}, "password": {l.password}})
}

// requestGrant follows no redirect, which could take the password elsewhere.
func (l *login) requestGrant(ctx context.Context, f *fetch, u *url.URL, form url.Values) error {
	x, err := f.prepare(ctx, u, Request{Accept: "application/json"}.header())
	if err != nil {
		return err
	}
	x.form = form
	answer, err := x.send(ctx, nil)
	if err != nil {
		return err
	}
	defer discard(answer)
	next := grant{authenticate: l.grant.authenticate, refresh: l.grant.refresh}
	switch status := answer.StatusCode; {
	case status == http.StatusBadRequest, status == http.StatusUnauthorized, status == http.StatusForbidden:
		return l.wrong(u.Host)
	case statusError(u.Host, status).retryNow:
		return f.refusal(u, answer)
	case json.Unmarshal(readLoginJSON(answer), &next) != nil || next.AccessToken == "" || !isFieldValue(next.AccessToken):
		return fail(Login, "%s gave no token for the login (%d); tell the catalog's owner", u.Host, status).withStatus(status)
	}
	next.RefreshToken = cmp.Or(next.RefreshToken, l.grant.RefreshToken)
	l.use(method{grant: &next})
	return nil
}
