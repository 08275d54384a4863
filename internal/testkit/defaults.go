package testkit

import "strings"

// OPMLWith is OPML with attributes for rs:defaults.
func OPMLWith(defaults, outlines string) string {
	return strings.Replace(OPML(outlines), "</head>", "<rs:defaults "+defaults+"/></head>", 1)
}
