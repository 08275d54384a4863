// Package fonts holds the Go fonts that covers are set in, at under a third of
// their size in golang.org/x/image.
package fonts

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"io"

	"golang.org/x/image/font/sfnt"
)

//go:generate go run ./pack
var (
	//go:embed regular.ttf.gz
	regular []byte
	//go:embed bold.ttf.gz
	bold []byte
)

// Regular unpacks Go Regular.
func Regular() (*sfnt.Font, error) { return unpack(regular) }

// Bold unpacks Go Bold.
func Bold() (*sfnt.Font, error) { return unpack(bold) }

func unpack(packed []byte) (*sfnt.Font, error) {
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(stream)
	if err != nil {
		return nil, err
	}
	return sfnt.Parse(data)
}
