package web

import (
	"errors"
	"iter"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"readersync/internal/plain"
)

// fields yields the trimmed parts of a header between separators outside quotes.
func fields(value string, separator byte) iter.Seq[string] {
	return func(yield func(string) bool) {
		start, quoted := 0, false
		for i := 0; i < len(value); i++ {
			switch c := value[i]; {
			case c == '\\' && quoted:
				i++
			case c == '"':
				quoted = !quoted
			case c == separator && !quoted:
				if !yield(strings.TrimSpace(value[start:i])) {
					return
				}
				start = i + 1
			}
		}
		yield(strings.TrimSpace(value[start:]))
	}
}

// parameter splits name="value", giving the name in lower case.
func parameter(field string) (name, value string) {
	name, value, _ = strings.Cut(field, "=")
	value = strings.TrimSpace(value)
	if inner, quoted := strings.CutPrefix(value, `"`); quoted {
		value = strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(strings.TrimSuffix(inner, `"`))
	}
	return strings.ToLower(strings.TrimSpace(name)), value
}

// fileName reads Content-Disposition, which mime.ParseMediaType refuses as many servers write it.
func fileName(disposition string) string {
	var name string
	for field := range fields(disposition, ';') {
		key, value := parameter(field)
		if key == "filename*" && value != "" {
			name = value
			if parts := strings.SplitN(value, "'", 3); len(parts) == 3 {
				name = parts[2]
			}
			break
		}
		if key == "filename" {
			name = value
		}
	}
	if decoded, err := new(mime.WordDecoder).DecodeHeader(name); err == nil {
		name = decoded
	}
	if decoded, err := url.PathUnescape(name); err == nil {
		name = decoded
	}
	if !utf8.ValidString(name) {
		name = fromLatin1(name)
	}
	return strings.Trim(plain.Line(name[strings.LastIndexAny(name, `/\`)+1:]), ". ")
}

func fromLatin1(s string) string {
	var out strings.Builder
	for i := range len(s) {
		out.WriteRune(rune(s[i]))
	}
	return out.String()
}

// freshUntil reads Cache-Control and Expires.
func freshUntil(h http.Header, now time.Time) time.Time {
	lifetime, _ := untilDate(h, "Expires", now)
	for field := range fields(strings.Join(h.Values("Cache-Control"), ","), ',') {
		switch name, value := parameter(field); name {
		case "no-cache", "no-store":
			return time.Time{}
		case "max-age":
			lifetime, _ = seconds(value)
		}
	}
	age, _ := seconds(h.Get("Age"))
	if lifetime <= age {
		return time.Time{}
	}
	return now.Add(lifetime - age)
}

// retryAfter returns the pause that a busy server asks for.
func retryAfter(answer *http.Response, now time.Time) (time.Duration, bool) {
	if answer.StatusCode != http.StatusTooManyRequests && answer.StatusCode != http.StatusServiceUnavailable {
		return 0, false
	}
	wait, asked := seconds(answer.Header.Get("Retry-After"))
	if !asked {
		wait, asked = untilDate(answer.Header, "Retry-After", now)
	}
	return min(wait, longestAbsence), asked
}

func seconds(text string) (time.Duration, bool) {
	// A number that is too large comes back as the largest.
	count, err := strconv.ParseUint(strings.TrimSpace(text), 10, 31)
	return time.Duration(count) * time.Second, err == nil || errors.Is(err, strconv.ErrRange)
}

// untilDate measures by the server's clock where it can, as a reader's is often wrong.
func untilDate(h http.Header, name string, now time.Time) (time.Duration, bool) {
	date, err := http.ParseTime(h.Get(name))
	if err != nil {
		return 0, false
	}
	if serverNow, err := http.ParseTime(h.Get("Date")); err == nil {
		now = serverNow
	}
	return max(date.Sub(now), 0), true
}

func wordDuration(d time.Duration) string {
	switch {
	case d >= 2*time.Hour:
		return plain.Count(int(d.Round(time.Hour).Hours()), "hour")
	case d >= 2*time.Minute:
		return plain.Count(int(d.Round(time.Minute).Minutes()), "minute")
	}
	return plain.Count(max(1, int(d.Seconds())), "second")
}
