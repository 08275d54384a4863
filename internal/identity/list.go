package identity

import (
	"net/url"
	"slices"
	"strings"
)

// List names a list within one catalog, whose server may know itself by
// another name. It leaves out the parameters that choose a library or a user,
// and ends in "?" if no others remain.
func List(raw string) string {
	u, err := url.Parse(raw)
	if err != nil {
		return raw
	}
	return strings.TrimSuffix(u.Path, "/") + "?" + queryWithout(u, func(name string) bool {
		return slices.Contains([]string{"library_id", "db", "token", "key", "apikey", "api_key", "access_token"}, strings.ToLower(name))
	})
}

// LastingList is what stays of a list's address from pass to pass: Unsigned,
// without values that are long enough to be a session's.
func LastingList(raw string) string {
	const longestValue = 8
	u, err := url.Parse(Unsigned(raw))
	if err != nil || raw == "" {
		return ""
	}
	where, _, _ := strings.Cut(u.Path, ";")
	return strings.TrimSuffix(where, "/") + "?" + queryWithout(u, func(name string) bool { return len(u.Query().Get(name)) > longestValue })
}
