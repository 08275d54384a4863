// Package calibre tests the built program against calibre's real content server.
package calibre
