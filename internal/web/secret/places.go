// Package secret keeps passwords and the keys inside URLs out of identities,
// messages and files.
package secret

import (
	"net/url"
	"slices"
	"strings"
)

// Identity returns a URL in normal form, without its login and with the keys
// in known places blanked, so that it stays the same when a key is changed.
// A key in a place that is not known stays: hash the result before storing it.
func Identity(rawURL string) string {
	a := split(strings.TrimSpace(rawURL))
	a.scheme, a.host = strings.ToLower(a.scheme), strings.ToLower(a.host)
	switch a.scheme {
	case "http://":
		a.host = strings.TrimSuffix(a.host, ":80")
	case "https://":
		a.host = strings.TrimSuffix(a.host, ":443")
	}
	a.userinfo, a.fragment = "", ""
	if a.path == "" && a.host != "" {
		a.path = "/"
	}
	a.replaceKeys(func(_, _ string) string { return "" })
	if query, found := strings.CutPrefix(a.query, "?"); found {
		parameters := slices.DeleteFunc(strings.Split(query, "&"), func(p string) bool { return p == "" })
		slices.Sort(parameters)
		a.query = strings.TrimSuffix("?"+strings.Join(parameters, "&"), "?")
	}
	return a.String()
}

// address is a URL cut into parts that keep their punctuation and spelling.
// net/url would refuse a malformed URL, and its secrets would then be missed.
type address struct{ scheme, userinfo, host, path, query, fragment string }

func split(rest string) (a address) {
	if i := strings.Index(rest, "://"); i >= 0 && !strings.ContainsAny(rest[:i], "/?#") {
		a.scheme, rest = rest[:i+3], rest[i+3:]
	}
	end := userinfoEnd(rest)
	a.userinfo, rest = rest[:end], rest[end:]
	rest, a.fragment = cutBefore(rest, "#")
	rest, a.query = cutBefore(rest, "?")
	a.host, a.path = cutBefore(rest, "/")
	return a
}

func userinfoEnd(rest string) int {
	authority, tail := cutBefore(rest, "/?#")
	if at := strings.LastIndexByte(authority, '@'); at >= 0 {
		return at + 1
	}
	// What cannot be a port begins a password typed with a raw / ? or #.
	_, port, _ := strings.Cut(authority, ":")
	if at := strings.IndexByte(tail, '@'); at >= 0 && !strings.HasPrefix(authority, "[") && !only(port, isDigit) {
		return len(authority) + at + 1
	}
	return 0
}

func cutBefore(s, marks string) (before, from string) {
	if i := strings.IndexAny(s, marks); i >= 0 {
		return s[:i], s[i:]
	}
	return s, ""
}

func (a address) String() string {
	return a.scheme + a.userinfo + a.host + a.path + a.query + a.fragment
}

// replaceKeys rewrites each key in a known place. A key in the path has no name.
func (a *address) replaceKeys(replace func(name, key string) string) {
	segments := strings.Split(a.path, "/")
	for i, segment := range segments {
		if isKeySegment(segments, i) {
			segments[i] = replace("", segment)
		}
	}
	a.path = strings.Join(segments, "/")
	for _, part := range []*string{&a.query, &a.fragment} {
		*part = replaceValues(*part, func(name, value string) string {
			if isKeyName(name) {
				return replace(name, value)
			}
			return value
		})
	}
}

// replaceValues rewrites the value of each parameter in "?a=1&b=2".
func replaceValues(query string, replace func(name, value string) string) string {
	if query == "" {
		return ""
	}
	parameters := strings.Split(query[1:], "&")
	for i, parameter := range parameters {
		if name, value, _ := strings.Cut(parameter, "="); value != "" {
			// Kavita escapes its separator twice.
			parameters[i] = name + "=" + replace(strings.ToLower(strings.TrimPrefix(name, "amp;")), value)
		}
	}
	return query[:1] + strings.Join(parameters, "&")
}

// isKeySegment knows Kavita's /api/opds/KEY and Stump's /opds/KEY/v1.2.
func isKeySegment(segments []string, i int) bool {
	if i == 0 || !strings.EqualFold(segments[i-1], "opds") {
		return false
	}
	switch strings.ToLower(segments[i]) {
	case "", "v1", "v2", "all", "authors", "books", "catalog", "feed", "index", "new", "root", "search", "series", "shelf":
		return false
	}
	kavita := i >= 2 && strings.EqualFold(segments[i-2], "api") && !strings.Contains(segments[i], ".")
	stump := i+1 < len(segments) && (segments[i+1] == "v1.2" || segments[i+1] == "v2.0")
	return kavita || stump
}

// isKeyName reports whether a parameter of this lower-case name holds a key.
func isKeyName(name string) bool {
	name = strings.Map(func(r rune) rune {
		if r == '-' || r == '_' {
			return -1
		}
		return r
	}, name)
	switch name {
	case "key", "auth", "sig", "pass", "passwd", "pwd", "jwt", "authorization", "sessionid", "phpsessid", "jsessionid",
		"accesskey", "authkey", "feedkey", "passkey", "privatekey", "rsskey", "secretkey", "userkey":
		return true
	case "pagetoken", "nextpagetoken", "nexttoken", "continuationtoken", "resumptiontoken":
		return false
	}
	return slices.ContainsFunc([]string{"token", "apikey", "secret", "password", "signature", "credential"},
		func(ending string) bool { return strings.HasSuffix(name, ending) })
}

func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}
