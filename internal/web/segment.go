package web

import (
	"net/url"
	"path"
	"strings"
)

// LastSegment is the end of an address's path, or "" for a site's root.
func LastSegment(address string) string {
	u, err := url.Parse(address)
	if err != nil || strings.Trim(u.Path, "/") == "" {
		return ""
	}
	return path.Base(u.Path)
}
