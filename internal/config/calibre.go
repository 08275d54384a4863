package config

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"readersync/internal/config/opml"
	"readersync/internal/plain/advice"
)

// ErrCalibreLibrary is for a calibre library's folder that was given for an address.
var ErrCalibreLibrary = advice.New(advice.StartCalibre,
	"this is a calibre library's folder, and a reader gets its books from calibre's server",
	`in calibre, choose "Connect/share" and then "Start Content server"; that menu then shows an address such as `+
		"192.168.1.20, port 8080: add it as http://192.168.1.20:8080")

// ParseAddress reads what the owner gave as an address, which may be a path on their PC.
func ParseAddress(typed string) (*url.URL, error) {
	if IsCalibreLibrary(typed) {
		return nil, ErrCalibreLibrary
	}
	return opml.ParseURL(typed)
}

// IsCalibreLibrary takes a path as it is typed, pasted from Explorer or dropped on a browser.
// One that is not on this machine, as a PC's is not on the reader, is known by calibre's usual name.
func IsCalibreLibrary(typed string) bool {
	path := strings.Trim(strings.TrimSpace(typed), `"'`)
	if link, err := url.Parse(path); err == nil && link.Scheme == "file" {
		if path = link.Path; len(path) > 2 && path[2] == ':' {
			path = path[1:] // As in /C:/Users.
		}
	}
	if path == "" || strings.Contains(path, "://") {
		return false
	}
	if rest, inHome := strings.CutPrefix(path, "~"); inHome {
		home, _ := os.UserHomeDir()
		path = home + rest
	}
	const database = "metadata.db"
	slashed := strings.TrimSuffix(strings.ToLower(strings.ReplaceAll(path, `\`, "/")), "/")
	if strings.HasSuffix("/"+slashed, "/"+database) || strings.HasSuffix(slashed, "/calibre library") {
		return true
	}
	info, err := os.Stat(filepath.Join(path, database))
	return err == nil && info.Mode().IsRegular()
}
