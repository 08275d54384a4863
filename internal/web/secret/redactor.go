package secret

import (
	"cmp"
	"html"
	"net/url"
	"slices"
	"strings"
	"sync"
)

// Mask is what is left in a secret's place.
const Mask = "***"

// Redactor hides secrets: with Text in messages, and with Content in what a
// source publishes. The zero value is ready, and safe for concurrent use.
type Redactor struct {
	mu sync.RWMutex
	// keys are like nothing else, and are hidden wherever they stand. words are
	// secrets that a title may hold by chance, where a gap would give them away.
	keys, words spellings
	// hosts are those of the sources.
	hosts map[string]*host
}

// host is what the sources' addresses on one host may give away.
type host struct {
	// guesses may be keys, or public ids. addresses are those that hold them.
	guesses   spellings
	addresses []address
}

// spellings are kept longest first, so that one inside another leaves nothing behind.
type spellings []string

// add learns a value as it is, and as a URL or a page would spell it.
func (s *spellings) add(value string) {
	longestFirst := func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) }
	inLogin := strings.TrimPrefix(url.UserPassword("", value).String(), ":")
	for _, spelling := range []string{value, url.QueryEscape(value), url.PathEscape(value), inLogin, html.EscapeString(value)} {
		if i, known := slices.BinarySearchFunc(*s, spelling, longestFirst); !known {
			*s = slices.Insert(*s, i, spelling)
		}
	}
}

// Add learns secrets that the owner gave.
func (r *Redactor) Add(values ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, value := range values {
		switch value = strings.TrimSpace(value); {
		case strings.Trim(value, "*") == "":
		case looksOrdinary(value):
			r.words.add(value)
		default:
			r.keys.add(value)
		}
	}
}

// AddURL learns a source's address: its password, its keys in known places,
// and as guesses, any other parts that look generated.
func (r *Redactor) AddURL(rawURL string) {
	learn := func(value string) { r.Add(value, unescape(value)) }
	a := split(strings.TrimSpace(rawURL))
	user, password, _ := strings.Cut(strings.TrimSuffix(a.userinfo, "@"), ":")
	learn(password)
	if password == "" && looksRandom(user) {
		learn(user)
	}
	guesses := a.generatedParts()
	if a.saysPrivate() {
		for _, key := range guesses {
			learn(key)
		}
	}
	blanked := a
	blanked.replaceKeys(func(name, key string) string {
		if mayBePublic(name) && looksOrdinary(unescape(key)) {
			guesses = append(guesses, key)
		} else {
			learn(key)
		}
		return ""
	})

	r.mu.Lock()
	defer r.mu.Unlock()
	if r.hosts == nil {
		r.hosts = map[string]*host{}
	}
	h := cmp.Or(r.hosts[a.hostName()], &host{})
	r.hosts[a.hostName()] = h
	for _, guess := range guesses {
		h.guesses.add(guess)
	}
	if len(guesses) > 0 && !slices.Contains(h.addresses, a) {
		h.addresses = append(h.addresses, a)
	}
}

// Text hides secrets in a message: the learnt ones, the login and known keys
// of any URL, and the guesses in URLs on their own source's host.
func (r *Redactor) Text(s string) string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	s = r.words.hide(r.keys.hide(s, standsAsKey), func(before, _, after string) bool {
		return standsAlone(before, "", after) && endsInLabel(before)
	})
	return replaceURLs(s, func(word string) string {
		if h := r.hosts[split(word).hostName()]; h != nil {
			word = r.hideWords(hideAfterHost(word, h.guesses, standsAlone))
		}
		return hideKnownPlaces(word, 0)
	})
}

// Content hides secrets in a title, an article or one of its links. It changes
// only what is surely a key, and a source's own address. Give each source a
// Redactor of its own for this.
func (r *Redactor) Content(s string) string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	hasSecret := len(r.keys)+len(r.words) > 0
	return replaceURLs(r.keys.hide(s, standsAsKey), func(word string) string {
		a := split(word)
		h := r.hosts[a.hostName()]
		if h == nil {
			return word
		}
		if slices.ContainsFunc(h.addresses, func(own address) bool { return own.path == a.path && own.query == a.query }) {
			word = hideAfterHost(word, h.guesses, standsAlone)
		}
		if hasSecret {
			// A server that knows who is asking may put other keys of theirs in its links.
			word = hideKnownPlaces(r.hideWords(word), 0)
		}
		return word
	})
}

// Quote hides secrets in a server's own remark, which may repeat any part of
// the request: so also whatever looks generated, and the longer words.
func (r *Redactor) Quote(s string) string {
	words := strings.Fields(r.Text(s))
	for i, word := range words {
		for _, part := range (address{path: word}).generatedParts() {
			words[i] = strings.ReplaceAll(words[i], part, Mask)
		}
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.words.hide(strings.Join(words, " "), func(before, secret, after string) bool {
		return len(secret) >= 4 && standsAlone(before, secret, after)
	})
}

// Error returns err with the secrets in its message hidden. It keeps err's kind.
func (r *Redactor) Error(err error) error {
	if err == nil {
		return nil
	}
	return &hiddenError{r.Text(err.Error()), err}
}

type hiddenError struct {
	text  string
	cause error
}

func (e *hiddenError) Error() string { return e.text }

func (e *hiddenError) Unwrap() error { return e.cause }

// hideWords hides an ordinary secret where it is a whole parameter of a URL.
func (r *Redactor) hideWords(word string) string {
	return hideAfterHost(word, r.words, func(before, secret, after string) bool {
		return len(secret) >= 8 && strings.HasSuffix(before, "=") && (after == "" || after[0] == '&')
	})
}

// placeTest decides from its surroundings whether a match is to be hidden.
type placeTest func(before, secret, after string) bool

func (s spellings) hide(text string, stands placeTest) string {
	for _, secret := range s {
		text = hide(text, secret, stands)
	}
	return text
}

func hide(s, secret string, stands placeTest) string {
	var out strings.Builder
	copied := 0
	for from := 0; ; {
		i := strings.Index(s[from:], secret)
		if i < 0 {
			break
		}
		start, end := from+i, from+i+len(secret)
		from = start + 1
		if stands(s[:start], secret, s[end:]) {
			out.WriteString(s[copied:start])
			out.WriteString(Mask)
			copied, from = end, end
		}
	}
	if copied == 0 {
		return s
	}
	return out.String() + s[copied:]
}

func standsAsKey(before, secret, after string) bool {
	return len(secret) >= 8 || standsAlone(before, secret, after)
}

func standsAlone(before, _, after string) bool {
	return (before == "" || !isAlnum(rune(before[len(before)-1]))) && (after == "" || !isAlnum(rune(after[0])))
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
