package opml

import (
	"errors"
	"net/url"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/web"
)

// TwoSchemes is the warning for an address that HasTwoSchemes.
const TwoSchemes = "the address begins twice, as in https://http://, and is read from its second beginning; delete the first"

// ParseURL reads a typed address. Its error never quotes the address.
func ParseURL(typed string) (*url.URL, error) {
	address, err := web.Normalize(fromLastScheme(typed))
	// In "https//example.org", which has lost its colon, the scheme would pass for the host.
	if err != nil || !isWebScheme(address.Scheme) || address.Hostname() == "" || isWebScheme(address.Hostname()) {
		return nil, errors.New("the address is not a web address; write one such as https://example.org/feed, " +
			"with any login in user and password")
	}
	return address, nil
}

func isWebScheme(word string) bool { return word == "http" || word == "https" }

// HasTwoSchemes reports whether an address was pasted after an "https://" that stood there already.
func HasTwoSchemes(typed string) bool { return fromLastScheme(typed) != typed }

func fromLastScheme(typed string) string {
	for {
		_, rest, found := cutWebScheme(typed)
		if !found {
			return typed
		}
		rest = strings.TrimPrefix(strings.TrimSpace(rest), "www.")
		if scheme, inner, found := cutWebScheme(rest); found {
			typed = scheme + "://" + inner
		} else if looksLikeURL(rest) {
			return rest
		} else {
			return typed
		}
	}
}

// cutWebScheme also takes "http//" and "http:/", which is what browsers make of a second scheme.
func cutWebScheme(text string) (scheme, rest string, found bool) {
	scheme, rest, found = strings.Cut(strings.TrimSpace(text), "/")
	scheme = strings.ToLower(strings.TrimSuffix(scheme, ":"))
	return scheme, strings.TrimPrefix(rest, "/"), found && isWebScheme(scheme)
}

func looksLikeURL(text string) bool {
	scheme, _, ok := strings.Cut(strings.ToLower(strings.TrimSpace(text)), "://")
	return ok && (isWebScheme(scheme) || scheme == "feed" || scheme == "opds")
}

// HostName is the name for a source that was given none.
func HostName(address *url.URL) string {
	return plain.Line(strings.TrimPrefix(strings.ToLower(address.Hostname()), "www."))
}
