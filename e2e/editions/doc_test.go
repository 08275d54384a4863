// Package editions tests news editions through the built binary, with epubcheck
// and calibre as judges.
package editions
