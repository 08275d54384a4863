package shelf

import "testing"

func TestEmptyFieldTakesItsBracketsAndSeparatorWithIt(t *testing.T) {
	for pattern, want := range map[string]string{
		"{series} #{index} - {title}":             "Emma",
		"{author} - {series} {index} - {title}":   "Ann - Emma",
		"{author} - [{series} {index}] {title}":   "Ann - Emma",
		"{author} - {series} [{index}] {title}":   "Ann - Emma",
		"{title} - {series} ({author})":           "Emma (Ann)",
		"{index}_{title}":                         "Emma",
		"{series}-{index}-{title}":                "Emma",
		"{title} ({series}, {index})":             "Emma",
		"{title} ({author}, {year}) [{series}]":   "Emma (Ann)",
		"{author}. {series}. {title} #{index}":    "Ann. Emma",
		"{series}{index}":                         "Emma",
		"{title} - {source} - {date} - {nothing}": "Emma - Home - {nothing}",
	} {
		if got := fillPattern(pattern, nameFields{author: "Ann", title: "Emma", source: "Home"}); got != want {
			t.Errorf("%s gave %q, want %q", pattern, got, want)
		}
	}
}
