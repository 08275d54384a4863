package web

import (
	"bytes"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/crypto/x509roots/fallback/bundle"

	"readersync/internal/plain/advice"
)

// trust is what a source accepts beside the public roots.
type trust struct {
	ca string // PEM
	// pin is the SHA-256 of a certificate or of its public key.
	pin string
	// onlyPin refuses any other certificate, however well signed.
	onlyPin bool
}

// parsePin takes a fingerprint as openssl, a browser or curl shows it.
func parsePin(text string) (string, error) {
	text = strings.TrimSpace(text)
	for _, prefix := range []string{"sha256 fingerprint=", "sha256//", "sha256/", "sha256:", "sha-256:"} {
		if len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix) {
			text = text[len(prefix):]
			break
		}
	}
	sum, err := hex.DecodeString(strings.NewReplacer(":", "", " ", "").Replace(text))
	if err != nil {
		sum, err = base64.StdEncoding.DecodeString(text)
	}
	if err != nil || len(sum) != sha256.Size {
		return "", fail(Refused, "pin is not a SHA-256 fingerprint; give all its 64 hexadecimal digits")
	}
	return string(sum), nil
}

func (t trust) config(host string, now func() time.Time) *tls.Config {
	return &tls.Config{
		ServerName: host,
		NextProtos: []string{"http/1.1"},
		// VerifyConnection replaces the built-in check, which would load every root first.
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			return t.check(host, state.PeerCertificates, now())
		},
	}
}

// check accepts a server's chain of certificates, or says why not.
func (t trust) check(host string, chain []*x509.Certificate, now time.Time) error {
	leaf := chain[0]
	whole, key := sha256.Sum256(leaf.Raw), sha256.Sum256(leaf.RawSubjectPublicKeyInfo)
	if t.pin == string(whole[:]) || t.pin == string(key[:]) {
		return nil
	}
	pin := fmt.Sprintf(`pin="%x"`, whole)
	pinnable := func(format string, args ...any) error {
		failure := fail(Certificate, format, args...).advising(advice.Pin)
		failure.step.Value = hex.EncodeToString(whole[:])
		return failure
	}
	if t.onlyPin {
		return pinnable("the certificate of %s is not the pinned one; if you replaced it yourself, set %s", host, pin)
	}
	if t.verify(chain, now) {
		if leaf.VerifyHostname(host) == nil {
			return nil
		}
		return pinnable("the certificate of %s is for another name, as when a Wi-Fi network wants you to sign in; "+
			"check the address, or if the server is yours, set %s", host, pin)
	}
	if valid := nearestValidTime(chain, now); !valid.Equal(now) && t.verify(chain, valid) {
		const day = "2 January 2006"
		if now.Before(valid) {
			return fail(Certificate, "this device's clock is wrong: it says %s, before the certificate of %s was made; "+
				"set the date and time", now.Format(day), host)
		}
		return fail(Certificate, "this device's clock says %s, and the certificate of %s expired on %s; "+
			"set the clock if it is wrong, or else the server needs a new certificate", now.Format(day), host, valid.Format(day))
	}
	cause := "is not signed by a known authority"
	if bytes.Equal(leaf.RawIssuer, leaf.RawSubject) {
		cause = "is self-signed"
	}
	return pinnable("the certificate of %s %s; if the server is yours, trust its SHA-256 fingerprint with %s, or use caFile",
		host, cause, pin)
}

// nearestValidTime returns the time closest to now at which the chain is in date.
func nearestValidTime(chain []*x509.Certificate, now time.Time) time.Time {
	// The leaf comes last, as servers also send spare certificates that have expired.
	for _, cert := range slices.Backward(chain) {
		if now.Before(cert.NotBefore) {
			now = cert.NotBefore
		} else if now.After(cert.NotAfter) {
			now = cert.NotAfter
		}
	}
	return now
}

// verify reports whether the chain leads to a trusted root. The system's roots
// come last, as they can only be loaded all together.
func (t trust) verify(chain []*x509.Certificate, at time.Time) bool {
	options := x509.VerifyOptions{Roots: embeddedRootsFor(chain), Intermediates: x509.NewCertPool(), CurrentTime: at}
	options.Roots.AppendCertsFromPEM([]byte(t.ca))
	for _, cert := range chain[1:] {
		options.Intermediates.AddCert(cert)
	}
	_, err := chain[0].Verify(options)
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); err == nil || ok && invalid.Cert == chain[0] {
		return err == nil
	}
	options.Roots = nil
	_, err = chain[0].Verify(options)
	return err == nil
}

// embeddedRootsFor parses only the embedded roots that the chain names as issuers.
func embeddedRootsFor(chain []*x509.Certificate) *x509.CertPool {
	pool := x509.NewCertPool()
	for root := range bundle.Roots() {
		if !slices.ContainsFunc(chain, func(c *x509.Certificate) bool { return bytes.Contains(root.Certificate, c.RawIssuer) }) {
			continue
		}
		if cert, err := x509.ParseCertificate(root.Certificate); err == nil {
			pool.AddCertWithConstraint(cert, root.Constraint)
		}
	}
	return pool
}
