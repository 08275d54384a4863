// Package zones loads time zones on machines that have no database of them, as
// readers and Windows have none. It is time/tzdata at a quarter of the size.
package zones

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	_ "embed"
	"io"
	"time"
)

// packed is the IANA database, which is in the public domain, as Go ships it.
//
//go:generate go run ./pack
//go:embed zones.tar.gz
var packed []byte

// Load is time.LoadLocation. The machine's own database goes first, as it may be newer.
func Load(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil {
		if data := unpack(name); data != nil {
			return time.LoadLocationFromTZData(name, data)
		}
	}
	return zone, err
}

func unpack(name string) []byte {
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil
	}
	for archive := tar.NewReader(stream); ; {
		header, err := archive.Next()
		if err != nil {
			return nil
		}
		if header.Name == name {
			data, _ := io.ReadAll(archive) // Data that is cut short is refused when it is parsed.
			return data
		}
	}
}
