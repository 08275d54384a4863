package secret

import (
	"cmp"
	"html"
	"net/url"
	"slices"
	"strings"
	"sync"
)

const mask = "***"

// Redactor hides secrets in text. The zero value is ready, and safe for concurrent use.
type Redactor struct {
	mu sync.RWMutex
	// secrets are kept longest first, so that one inside another leaves nothing behind.
	secrets []string
}

// Add learns secrets, as they are and as a URL or a page would spell them.
func (r *Redactor) Add(values ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, value := range values {
		if value = strings.TrimSpace(value); strings.Trim(value, "*") == "" {
			continue
		}
		inLogin := strings.TrimPrefix(url.UserPassword("", value).String(), ":")
		for _, spelling := range []string{value, url.QueryEscape(value), url.PathEscape(value), inLogin, html.EscapeString(value)} {
			if i, known := slices.BinarySearchFunc(r.secrets, spelling, longestFirst); !known {
				r.secrets = slices.Insert(r.secrets, i, spelling)
			}
		}
	}
}

func longestFirst(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) }

// AddURL learns the secrets in a source's URL: its password, its keys in known
// places, and any other segment or value that looks generated.
func (r *Redactor) AddURL(rawURL string) {
	learn := func(value string) { r.Add(value, unescape(value)) }
	a := split(strings.TrimSpace(rawURL))
	user, password, _ := strings.Cut(strings.TrimSuffix(a.userinfo, "@"), ":")
	learn(password)
	if password == "" && looksRandom(user) {
		learn(user)
	}
	a.replaceKeys(func(_, key string) string {
		learn(key)
		return ""
	})
	// calibre spells the names of its lists in hexadecimal.
	path, _, _ := strings.Cut(a.path, "/opds/navcatalog/")
	path, _, _ = strings.Cut(path, "/opds/category")
	for part := range strings.FieldsFuncSeq(path+a.query, func(r rune) bool { return strings.ContainsRune("/?&=;.", r) }) {
		if looksRandom(unescape(part)) {
			learn(part)
		}
	}
}

// Text hides the learnt secrets in s, and the login and known keys of any URL
// in it. A secret that is also an ordinary word is hidden only where it stands
// as a secret, as a gap in every title with that word would give it away.
func (r *Redactor) Text(s string) string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	for _, secret := range r.secrets {
		s = hide(s, secret)
	}
	return hideInURLs(s)
}

func hide(s, secret string) string {
	var out strings.Builder
	copied := 0
	for from := 0; ; {
		i := strings.Index(s[from:], secret)
		if i < 0 {
			break
		}
		start, end := from+i, from+i+len(secret)
		from = start + 1
		if standsAsSecret(s[:start], secret, s[end:]) {
			out.WriteString(s[copied:start])
			out.WriteString(mask)
			copied, from = end, end
		}
	}
	if copied == 0 {
		return s
	}
	return out.String() + s[copied:]
}

func standsAsSecret(before, secret, after string) bool {
	ordinary := looksOrdinary(secret)
	if !ordinary && (len(secret) >= 12 || len(secret) >= 8 && !only(secret, isLower)) {
		return true
	}
	if before != "" && isAlnum(rune(before[len(before)-1])) || after != "" && isAlnum(rune(after[0])) {
		return false
	}
	return !ordinary || endsInLabel(before)
}

// endsInLabel reports whether text ends like `password: ` or `token="`.
func endsInLabel(text string) bool {
	const longestLabel = 32
	text = strings.TrimRight(text[max(0, len(text)-longestLabel):], ` "'`)
	if !strings.HasSuffix(text, "=") && !strings.HasSuffix(text, ":") {
		return false
	}
	text = strings.TrimRight(text, `=: "'`)
	start := strings.LastIndexFunc(text, func(r rune) bool { return r < 0x80 && !isAlnum(r) }) + 1
	return isKeyName(strings.ToLower(text[start:]))
}

// hideInURLs treats each word of s that could be a URL, or a part of one.
func hideInURLs(s string) string {
	if !strings.ContainsAny(s, "/?") {
		return s
	}
	const breaks = " \t\r\n\"<>"
	var out strings.Builder
	for s != "" {
		word, rest := cutBefore(s, breaks)
		trimmed := strings.TrimRight(word, ".,;:)]'")
		s = strings.TrimLeft(rest, breaks)
		out.WriteString(hideInURL(trimmed, 0))
		out.WriteString(word[len(trimmed):])
		out.WriteString(rest[:len(rest)-len(s)])
	}
	return out.String()
}

func hideInURL(word string, depth int) string {
	if !strings.ContainsAny(word, "/?") {
		return word
	}
	a := split(word)
	if a.scheme != "" && a.userinfo != "" {
		a.userinfo = mask + "@"
	}
	a.replaceKeys(func(name, key string) string {
		// Public sites also use these two names for the ids of their pages.
		if (name == "key" || name == "auth") && looksPublic(key) {
			return key
		}
		return mask
	})
	// Picture proxies and redirectors carry one URL inside another.
	const deepest = 2
	a.query = replaceValues(a.query, func(_, value string) string {
		if inner := unescape(value); depth < deepest {
			if hidden := hideInURL(inner, depth+1); hidden != inner {
				return strings.ReplaceAll(url.QueryEscape(hidden), "%2A", "*")
			}
		}
		return value
	})
	return a.String()
}
