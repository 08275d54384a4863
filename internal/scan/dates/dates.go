// Package dates reads dates as people and programs really write them.
package dates

import (
	"strconv"
	"strings"
	"time"
	"unicode"
)

const maxLength = 128

// Parse reads a date in any common order and language, and returns it in UTC.
// A missing zone means UTC, and a missing month, day or time the first. In
// 01/02/2024 the month comes first; with dots or dashes, the day.
func Parse(text string) (time.Time, bool) {
	text = strings.TrimSpace(text)
	if text == "" || len(text) > maxLength {
		return time.Time{}, false
	}
	t, ok := parseStandard(text)
	if !ok {
		if t, ok = parseLoosely(text); !ok {
			return time.Time{}, false
		}
	}
	// Programs write the first years of the era to mean "unknown".
	if t = t.UTC(); t.Year() < 1000 || t.Year() > 9999 {
		return time.Time{}, false
	}
	return t, true
}

// parseStandard reads the forms of Atom and RSS. It looks first, since a failed time.Parse builds a costly error.
func parseStandard(text string) (time.Time, bool) {
	var layout string
	switch {
	case strings.IndexByte(text, '-') == len("2006"):
		layout = time.RFC3339
	case len(text) == len(time.RFC1123Z) && text[len("Mon")] == ',':
		layout = time.RFC1123Z
	case len(text) == len(time.RFC1123) && strings.HasSuffix(text, " GMT"):
		layout = "Mon, 02 Jan 2006 15:04:05 GMT"
	default:
		return time.Time{}, false
	}
	t, err := time.ParseInLocation(layout, text, time.UTC)
	return t, err == nil
}

// reading is what has been found so far in a date.
type reading struct {
	rest                 string
	numbers              []string // The date's own, in order.
	month                int      // From a name.
	monthFirst           bool
	hour, minute, second int
	hasTime              bool
	morning, afternoon   bool
	offset               int // In seconds.
	hasOffset            bool
}

func parseLoosely(text string) (time.Time, bool) {
	if digits := leadingDigits(text); digits == text && (len(text) == 9 || len(text) == 10 || len(text) == 13) {
		seconds, err := strconv.ParseInt(text[:min(len(text), 10)], 10, 64)
		return time.Unix(seconds, 0), err == nil
	}
	r := reading{rest: strings.ToLower(text), numbers: make([]string, 0, 3)}
	for r.rest != "" {
		if !r.step() {
			return time.Time{}, false
		}
	}
	return r.time()
}

func (r *reading) step() bool {
	if digits := leadingDigits(r.rest); digits != "" {
		return r.number(digits)
	}
	if word := r.rest[:len(r.rest)-len(strings.TrimLeftFunc(r.rest, unicode.IsLetter))]; word != "" {
		r.rest = r.rest[len(word):]
		r.word(word)
		return true
	}
	if r.expectsOffset() {
		if offset, rest, ok := cutOffset(r.rest); ok {
			r.offset, r.rest, r.hasOffset = offset, rest, true
			return true
		}
	}
	r.monthFirst = r.monthFirst || r.rest[0] == '/'
	r.rest = r.rest[1:]
	return true
}

// expectsOffset says whether a sign here would start an offset and not join two fields.
func (r *reading) expectsOffset() bool {
	if r.hasTime {
		// "Mar 4 10:00:00 -0500 2021" has its offset before its year.
		return !r.hasOffset && (r.hasDate() || r.rest[0] == '+' || len(leadingDigits(r.rest[1:])) == 4)
	}
	return r.hasDate() && len(r.rest) <= len("+05:00")
}

func (r *reading) hasDate() bool { return len(r.numbers) == 3 || len(r.numbers) == 2 && r.month != 0 }

func (r *reading) number(digits string) bool {
	r.rest = r.rest[len(digits):]
	switch {
	case r.hasDate() && r.hasTime:
	case len(digits) <= 2 && !r.hasTime && (r.hasDate() || strings.HasPrefix(r.rest, ":")):
		r.clock(digits)
	case r.hasDate():
		return r.compactClock(digits)
	case len(r.numbers) == 0 && len(digits) >= 8:
		r.numbers = append(r.numbers, digits[:4], digits[4:6], digits[6:8])
		return len(digits) == 8 || r.compactClock(digits[8:])
	case len(digits) > 4:
		return false
	default:
		r.numbers = append(r.numbers, digits)
	}
	return true
}

func (r *reading) clock(hour string) {
	r.hasTime, r.hour = true, value(hour)
	for _, field := range [...]*int{&r.minute, &r.second} {
		for _, separator := range [...]string{":", ".", "h", "時", "时", "分", "시 ", "분 "} {
			rest, ok := strings.CutPrefix(r.rest, separator)
			if digits := leadingDigits(rest); ok && digits != "" && len(digits) <= 2 {
				*field, r.rest = value(digits), rest[len(digits):]
				break
			}
		}
	}
	if fraction, ok := strings.CutPrefix(r.rest, "."); ok {
		r.rest = fraction[len(leadingDigits(fraction)):]
	}
}

func (r *reading) compactClock(digits string) bool {
	if len(digits) != 4 && len(digits) != 6 {
		return false
	}
	r.hasTime, r.hour, r.minute, r.second = true, value(digits[:2]), value(digits[2:4]), value(digits[4:])
	return true
}

func (r *reading) word(word string) {
	if (word == "a" || word == "p") && strings.HasPrefix(r.rest, ".m") {
		word += "m"
	}
	switch word {
	case "am", "上午", "午前", "오전":
		r.morning = true
	case "pm", "下午", "午後", "오후":
		r.afternoon = true
	}
	if offset, ok := namedZone(word); ok && r.hasTime && !r.hasOffset {
		r.offset = offset
	} else if month := monthNamed(word); month != 0 && !r.hasDate() {
		// The later name wins, as "mar" is also a Tuesday.
		r.month = month
	}
}

func (r *reading) time() (time.Time, bool) {
	year, month, day, ok := r.date()
	if r.afternoon && r.hour < 12 {
		r.hour += 12
	} else if r.morning && r.hour == 12 {
		r.hour = 0
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if !ok || midnight.Day() != day || int(midnight.Month()) != month || r.hour > 24 || r.minute > 59 || r.second > 60 {
		return time.Time{}, false
	}
	return midnight.Add(time.Duration((r.hour*60+r.minute)*60+r.second-r.offset) * time.Second), true
}

func (r *reading) date() (year, month, day int, ok bool) {
	n := r.numbers
	switch {
	case len(n) == 0:
		return 0, 0, 0, false
	case len(n) == 1:
		return value(n[0]), max(r.month, 1), 1, len(n[0]) == 4
	case len(n) == 2 && len(n[0]) == 4 && r.month != 0:
		return value(n[0]), r.month, value(n[1]), true
	case len(n) == 2 && r.month != 0:
		return fullYear(n[1]), r.month, value(n[0]), len(n[1]) > 1
	case len(n) == 2 && len(n[0]) == 4:
		return value(n[0]), value(n[1]), 1, true
	case len(n) == 2:
		return value(n[1]), value(n[0]), 1, len(n[1]) == 4
	case len(n[0]) == 4:
		return value(n[0]), value(n[1]), value(n[2]), true
	}
	day, month = value(n[0]), value(n[1])
	if month > 12 || r.monthFirst && day <= 12 {
		day, month = month, day
	}
	return fullYear(n[2]), month, day, len(n[2]) > 1
}

// fullYear follows RFC 2822 for years of two and three digits.
func fullYear(digits string) int {
	switch year := value(digits); {
	case len(digits) == 4:
		return year
	case year < 50:
		return 2000 + year
	default:
		return 1900 + year
	}
}

func leadingDigits(text string) string {
	end := 0
	for end < len(text) && text[end] >= '0' && text[end] <= '9' {
		end++
	}
	return text[:end]
}

// value reads a few digits, or none as 0.
func value(digits string) (n int) {
	for _, c := range []byte(digits) {
		n = n*10 + int(c-'0')
	}
	return n
}
