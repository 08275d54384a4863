package config

import (
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"

	"github.com/andybalholm/cascadia"

	"readersync/internal/config/opml"
	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/web"
)

// set gives the reader one setting, or leaves it as it was.
func (c *Config) set(name, value string) (err error) {
	next := *c
	switch value = strings.TrimSpace(value); name {
	case "reader":
		if next.Reader, err = parseChoice(value, "stock", "koreader", "plato", "auto"); next.Reader == "auto" {
			next.Reader = ""
		}
	case "screen":
		next.Width, next.Height, err = parseScreen(value)
	case "timezone":
		next.Timezone, err = parseTimezone(value)
	case "minFree":
		next.MinFree, err = parseSize(value)
	case "minBattery":
		next.MinBattery, err = parseNumber(strings.TrimSpace(strings.TrimSuffix(value, "%")), 0, 100)
	case "wake":
		next.Wake, err = parseBool(value)
	case "wifi":
		next.WiFi, err = parseWhen(value)
	}
	if err == nil {
		*c = next
	}
	return describe(name, value, err)
}

// set gives the source one setting. A file that it names is looked for in dir.
func (s *Source) set(name, typed, dir string) (err error) {
	value := strings.TrimSpace(typed)
	only := web.Access{URL: "https://example.org/"} // To check this value apart from the others.
	switch name {
	case "user":
		s.Access.User, only.User = value, value
	case "password":
		s.Access.Password = typed
	case "token":
		s.Access.Token, only.Token = value, value
	case "cookie":
		s.Access.Cookie, only.Cookie = value, value
	case "header":
		s.Access.Header, only.Header = value, value
	case "pin":
		s.Access.Pin, only.Pin = value, value
	case "caFile":
		s.Access.CA, err = readCertificates(dir, value)
		return describe(name, value, err)
	default:
		return describe(name, value, s.Settings.set(name, value))
	}
	return only.Check()
}

func (s *Settings) set(name, value string) (err error) {
	switch name {
	case "every":
		s.Every, err = parseDuration(value)
	case "at":
		s.At, s.AtDays, err = parseTimes(value)
	case "path":
		s.Path = tidyPath(value)
	case "query":
		s.Query = value
	case "limit":
		s.Limit, err = parseCount(value)
	case "keep":
		s.Keep, err = parseCount(value)
	case "formats":
		s.Formats, err = parseFormats(value)
	case "mirror":
		s.Mirror, err = parseBool(value)
	case "confirmRemove":
		s.ConfirmRemove, err = parseNumber(value, 0, int(All))
	case "folder":
		s.Folder, err = parseFolder(value)
	case "name":
		s.Pattern, err = parsePattern(value)
	case "fulltext":
		s.FullText, err = parseFullText(value)
	case "select":
		s.Select, err = value, checkSelector(value)
	case "drop":
		s.Drop, err = value, checkSelector(value)
	case "images":
		s.Images, err = parseBool(value)
	case "include":
		s.Include = parsePhrases(value)
	case "exclude":
		s.Exclude = parsePhrases(value)
	case "maxAge":
		if value != "" {
			s.MaxAge, err = parseDuration(value)
		}
	case "borrow":
		s.Borrow, err = parseBool(value)
	case "samples":
		s.Samples, err = parseBool(value)
	case "convert":
		s.Convert, err = parseWhen(value)
	}
	return err
}

// describe puts the attribute, and its value if that is safe to show, before a parser's clause.
func describe(name, value string, err error) error {
	switch {
	case err == nil:
		return nil
	case strings.ContainsAny(value, "=@"), strings.Contains(value, "://"):
		return fmt.Errorf("%s %w", name, err)
	}
	return fmt.Errorf(`%s="%s" %w`, name, plain.Shorten(plain.Line(value), 60), err)
}

func tidyPath(path string) string {
	return strings.TrimSpace(strings.Trim(strings.TrimSpace(path), "/"))
}

func checkSelector(value string) error {
	if value == "" {
		return nil
	}
	if len(value) > 2000 {
		return errors.New("is longer than the limit of 2000 bytes; write a shorter selector")
	}
	if _, err := cascadia.ParseGroup(value); err != nil {
		return errors.New("is not a CSS selector; write one such as article or div.story, .byline")
	}
	return nil
}

// readCertificates returns a PEM or DER file as PEM.
func readCertificates(dir, name string) ([]byte, error) {
	if name == "" {
		return nil, nil
	}
	data, err := readFile(localPath(dir, name), 1<<20)
	if err != nil {
		return nil, errors.New("cannot be read; copy the certificate beside the OPML file and give its name")
	}
	if _, err := x509.ParseCertificate(data); err == nil {
		return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: data}), nil
	}
	if data = []byte(strings.TrimPrefix(string(data), "\ufeff")); !x509.NewCertPool().AppendCertsFromPEM(data) {
		return nil, errors.New("holds no certificate; give a PEM or DER certificate file")
	}
	return data, nil
}

// Validate says what is wrong with giving an attribute a value, in a file in
// dir. Only the defaults element takes the settings of the reader itself.
func Validate(name, value, dir string, inDefaults bool) error {
	switch {
	case !opml.IsDeviceSetting(name):
		return new(Source).set(name, value, dir)
	case inDefaults:
		return Default().set(name, value)
	}
	return fmt.Errorf("%s is ignored here; put it in rs:defaults, in the head of %s", name, layout.OPML)
}
