package web

import (
	"cmp"
	"crypto/x509"
	"encoding/base64"
	"net/url"
	"strings"

	"readersync/internal/web/secret"
)

// Access is how to reach one source.
type Access struct {
	// URL is the source's. It may hold user:password@.
	URL            string
	User, Password string
	// Token is sent as a bearer token, unless it begins with a scheme of its own.
	Token string
	// Header is one "Name: value" a line.
	Header string
	Cookie string
	// CA holds further trusted certificates, as PEM.
	CA []byte
	// Pin is the SHA-256 fingerprint of the server's certificate.
	Pin string
	// NamedBy is the URL of the remote document that named this source, or ""
	// if the user did. A public one cannot name a private host.
	NamedBy string
}

// Check reports, with no network, whether a session can be made.
func (a Access) Check() error {
	_, err := (*Client)(nil).Session(a)
	return err
}

// Hide teaches a redactor every secret of the source, in each form that is sent.
func (a Access) Hide(r *secret.Redactor) {
	r.AddURL(a.URL)
	r.AddURL(a.NamedBy)
	u, err := Normalize(a.URL)
	if err != nil {
		u = &url.URL{}
	}
	c := a.credentials(u)
	r.Add(c.password, a.Cookie)
	if c.hasPassword() {
		r.Add(c.basic())
	}
	values := []string{c.token}
	for line := range strings.Lines(c.header) {
		if name, _, _ := cutField(line); !isPublicField(name) {
			values = append(values, line[strings.IndexByte(line, ':')+1:])
		}
	}
	for _, value := range values {
		value = strings.TrimSpace(value)
		r.Add(value, value[strings.IndexByte(value, ' ')+1:])
	}
	for cookie := range strings.SplitSeq(c.cookie, ";") {
		_, value, _ := strings.Cut(cookie, "=")
		r.Add(value)
	}
}

// isPublicField reports whether a header field describes the client, and so holds no login.
func isPublicField(name string) bool {
	name = strings.ToLower(name)
	return name == "user-agent" || name == "origin" || name == "host" || strings.HasPrefix(name, "accept")
}

// Secrets returns a redactor that knows this source's secrets alone.
func (a Access) Secrets() *secret.Redactor {
	r := new(secret.Redactor)
	a.Hide(r)
	return r
}

// credentials are every kind of login that a source may have.
type credentials struct{ user, password, token, header, cookie string }

func (a Access) credentials(u *url.URL) credentials {
	password, _ := u.User.Password()
	return credentials{
		user: cmp.Or(a.User, u.User.Username()), password: cmp.Or(a.Password, password),
		token: strings.TrimSpace(a.Token), header: strings.TrimSpace(a.Header), cookie: strings.TrimSpace(a.Cookie),
	}
}

func (c credentials) hasPassword() bool { return c.user != "" || c.password != "" }

// hasKey reports whether there is something to send without being asked.
func (c credentials) hasKey() bool { return c.token != "" || c.header != "" || c.cookie != "" }

func (c credentials) basic() string {
	return base64.StdEncoding.EncodeToString([]byte(c.user + ":" + c.password))
}

func (c credentials) check() error {
	if !isFieldValue(c.user + c.token + c.cookie) {
		return fail(Refused, "the user, token or cookie holds a line break or a control character; put it on one line")
	}
	const nameCharacters = "abcdefghijklmnopqrstuvwxyz0123456789-_."
	for line := range strings.Lines(c.header) {
		name, value, found := cutField(line)
		if name+value != "" && (!found || name == "" || strings.Trim(strings.ToLower(name), nameCharacters) != "" || !isFieldValue(value)) {
			return fail(Refused, `header is not a name and a value; write it as header="X-API-Key: the key"`)
		}
	}
	return nil
}

func cutField(line string) (name, value string, found bool) {
	name, value, found = strings.Cut(line, ":")
	return strings.TrimSpace(name), strings.TrimSpace(value), found
}

func (a Access) trust() (t trust, err error) {
	if t.ca = string(a.CA); t.ca != "" && !x509.NewCertPool().AppendCertsFromPEM(a.CA) {
		return t, fail(Refused, "caFile holds no certificate; give a PEM file, which has a line with BEGIN CERTIFICATE")
	}
	if a.Pin != "" {
		t.pin, err = parsePin(a.Pin)
	}
	return t, err
}
