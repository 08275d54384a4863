package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"readersync/internal/config/opml"
	"readersync/internal/config/zones"
	"readersync/internal/ebook/format"
	"readersync/internal/plain"
)

// The parsers here return the clause that follows an attribute and its value.

const day = 24 * time.Hour

func parseBool(text string) (bool, error) {
	value, ok := opml.ParseBool(text)
	if !ok {
		return false, errors.New("is neither true nor false; write one of them")
	}
	return value, nil
}

func parseNumber(text string, least, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("is not a whole number from %d to %d; write one in digits", least, most)
	}
	return n, nil
}

func parseCount(text string) (Count, error) {
	if strings.EqualFold(text, "all") {
		return All, nil
	}
	n, err := parseNumber(text, 1, int(All))
	if err != nil {
		return 0, errors.New("is not a count; write a whole number from 1 up, or all")
	}
	return Count(n), nil
}

func parseChoice(text string, choices ...string) (string, error) {
	if choice := strings.ToLower(text); slices.Contains(choices, choice) {
		return choice, nil
	}
	if meant := plain.Nearest(text, choices); meant != "" {
		return "", fmt.Errorf("is unknown; did you mean %s?", meant)
	}
	return "", fmt.Errorf("is unknown; write one of %s", strings.Join(choices, ", "))
}

// When is the value of an attribute that is auto, always or never.
type When int

// The values. Auto is the default.
const (
	Auto When = iota
	Always
	Never
)

func parseWhen(text string) (When, error) {
	word, err := parseFullText(text)
	return map[string]When{"always": Always, "never": Never}[word], err
}

func parseFullText(text string) (string, error) {
	switch always, ok := opml.ParseBool(text); {
	case ok && always:
		return "always", nil
	case ok:
		return "never", nil
	}
	return parseChoice(text, "auto", "always", "never")
}

// quantity cuts a number and the letters after it off the front of text.
func quantity(text string) (number float64, unit, rest string, ok bool) {
	rest = strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(text[:len(text)-len(rest)], 64)
	letters := strings.TrimSpace(rest)
	rest = strings.TrimLeftFunc(letters, unicode.IsLetter)
	return number, strings.ToLower(letters[:len(letters)-len(rest)]), strings.TrimSpace(rest), err == nil
}

func parseDuration(text string) (time.Duration, error) {
	switch strings.ToLower(text) {
	case "hourly", "hour":
		return time.Hour, nil
	case "daily", "day":
		return day, nil
	case "weekly", "week":
		return 7 * day, nil
	}
	var total float64
	for rest := text; rest != ""; {
		number, unit, after, ok := quantity(rest)
		if !ok || timeUnit(unit) == 0 {
			return 0, errors.New("is not a length of time; write a number and a unit, such as 30m, 6h, 2d or 1w")
		}
		total, rest = total+number*float64(timeUnit(unit)), after
	}
	if total < float64(time.Second) || total > float64(100*timeUnit("y")) {
		return 0, errors.New("is not between a second and 100 years; write a length such as 6h or 2d")
	}
	return time.Duration(total), nil
}

func timeUnit(name string) time.Duration {
	if len(name) > 2 {
		name = strings.TrimSuffix(name, "s")
	}
	switch name {
	case "s", "sec", "second":
		return time.Second
	case "m", "min", "minute":
		return time.Minute
	case "h", "hr", "hour":
		return time.Hour
	case "d", "day":
		return day
	case "w", "wk", "week":
		return 7 * day
	case "mo", "month":
		return 30 * day
	case "y", "yr", "year":
		return 365 * day
	}
	return 0
}

func words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
}

func parsePhrases(text string) []string {
	var phrases []string
	for phrase := range strings.SplitSeq(text, ",") {
		if phrase = strings.Join(strings.Fields(phrase), " "); phrase != "" {
			phrases = append(phrases, phrase)
		}
	}
	return phrases
}

func parseFormats(text string) ([]format.Format, error) {
	var formats []format.Format
	for _, word := range words(text) {
		f, ok := format.Parse(strings.TrimPrefix(strings.ToLower(word), "."))
		if !ok {
			return nil, errors.New("names an unknown format; choose from epub, kepub, pdf, mobi, azw3, fb2, cbz, cbr, cb7, cbt, " +
				"djvu, txt, rtf, html, doc, docx and chm")
		}
		if !slices.Contains(formats, f) {
			formats = append(formats, f)
		}
	}
	return formats, nil
}

func parseSize(text string) (int64, error) {
	number, unit, rest, ok := quantity(text)
	if ok && rest == "" && number == 0 {
		return 0, nil
	}
	for power, names := range [][]string{{"b"}, {"k", "kb", "kib"}, {"m", "mb", "mib"}, {"g", "gb", "gib"}, {"t", "tb", "tib"}} {
		if bytes := number * float64(int64(1)<<(10*power)); ok && rest == "" && slices.Contains(names, unit) && bytes < 1<<62 {
			return int64(bytes), nil
		}
	}
	return 0, errors.New("is not a size; write a number and a unit, such as 200 MB or 1.5 GB")
}

func parseScreen(text string) (width, height int, err error) {
	w, h, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(text), "×", "x"), "x")
	width, widthErr := parseNumber(strings.TrimSpace(w), 100, 5000)
	height, heightErr := parseNumber(strings.TrimSpace(h), 100, 5000)
	if widthErr != nil || heightErr != nil {
		return 0, 0, errors.New("is not a screen size; write the width and height in pixels, from 100 to 5000, such as 1072x1448")
	}
	return width, height, nil
}

func parseTimezone(text string) (*time.Location, error) {
	if text == "" || strings.EqualFold(text, "local") {
		return nil, nil
	}
	name := strings.ReplaceAll(text, " ", "_")
	for _, spelling := range []string{name, capitalised(name), strings.ToUpper(name)} {
		if zone, err := zones.Load(spelling); err == nil {
			return zone, nil
		}
	}
	offset := strings.TrimPrefix(strings.TrimPrefix(strings.ToUpper(text), "UTC"), "GMT")
	if len(offset) == 2 {
		offset = offset[:1] + "0" + offset[1:]
	}
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if at, err := time.Parse(layout, offset); err == nil {
			_, seconds := at.Zone()
			return time.FixedZone("UTC"+offset, seconds), nil
		}
	}
	return nil, errors.New("is not a time zone; write one such as Europe/Berlin, America/New_York or UTC+02:00")
}

func capitalised(name string) string {
	previous := '/'
	return strings.Map(func(r rune) rune {
		first := !unicode.IsLetter(previous)
		if previous = r; first {
			return unicode.ToUpper(r)
		}
		return unicode.ToLower(r)
	}, name)
}
