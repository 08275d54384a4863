package secret

import (
	"net/url"
	"strings"
)

// replaceURLs rewrites each word of s that could be a URL, or a part of one.
func replaceURLs(s string, replace func(word string) string) string {
	if !strings.ContainsAny(s, "/?") {
		return s
	}
	const breaks = " \t\r\n\"<>"
	var out strings.Builder
	for s != "" {
		word, rest := cutBefore(s, breaks)
		inner := strings.TrimRight(strings.TrimLeft(word, "(['"), ".,;:)]'")
		opening, closing, _ := strings.Cut(word, inner)
		if strings.ContainsAny(inner, "/?") {
			word = opening + replace(inner) + closing
		}
		s = strings.TrimLeft(rest, breaks)
		out.WriteString(word)
		out.WriteString(rest[:len(rest)-len(s)])
	}
	return out.String()
}

func (a address) hostName() string {
	name := strings.ToLower(a.host)
	if colon := strings.LastIndexByte(name, ':'); colon > strings.LastIndexByte(name, ']') {
		name = name[:colon]
	}
	return strings.TrimPrefix(name, "www.")
}

func hideAfterHost(word string, secrets spellings, stands placeTest) string {
	a := split(word)
	return a.scheme + a.userinfo + a.host + secrets.hide(a.path+a.query+a.fragment, stands)
}

// mayBePublic reports whether public sites also use a key's name for the ids of their pages.
func mayBePublic(name string) bool { return name == "key" || name == "auth" }

func hideKnownPlaces(word string, depth int) string {
	if !strings.ContainsAny(word, "/?") {
		return word
	}
	a := split(word)
	if a.scheme != "" && a.userinfo != "" {
		a.userinfo = Mask + "@"
	}
	a.replaceKeys(func(name, key string) string {
		if mayBePublic(name) && looksPublic(key) {
			return key
		}
		return Mask
	})
	// Picture proxies and redirectors carry one URL inside another.
	const deepest = 2
	a.query = replaceValues(a.query, func(_, value string) string {
		if inner := unescape(value); depth < deepest {
			if hidden := hideKnownPlaces(inner, depth+1); hidden != inner {
				return strings.ReplaceAll(url.QueryEscape(hidden), "%2A", "*")
			}
		}
		return value
	})
	return a.String()
}
