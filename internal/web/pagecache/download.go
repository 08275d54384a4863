package pagecache

import (
	"bytes"
	"crypto/sha256"
	"io"

	"readersync/internal/web"
)

const (
	memoryBytes = 256 << 10
	// maxCopyBytes keeps one page from taking the whole cache.
	maxCopyBytes = maxCacheBytes / 2
)

// download is a body taken off the network: first what is in the file, then
// what is in memory, then, if the disk could not take it all, the rest.
type download struct {
	file   *writer
	memory []byte
	rest   io.ReadCloser

	length int64
	sum    []byte
}

// download reads body to its end if it can, and closes it unless it is the rest.
func (p *Pages) download(body io.ReadCloser, length int64) (*download, error) {
	d, sum := &download{}, sha256.New()
	var buffer bytes.Buffer
	buffer.Grow(int(min(max(length, 0), memoryBytes)) + bytes.MinRead)
	for {
		// One byte more shows whether there is more.
		n, err := buffer.ReadFrom(io.TeeReader(io.LimitReader(body, memoryBytes+1), sum))
		d.length, d.memory = d.length+n, buffer.Bytes()
		if err != nil {
			d.rest = body
			d.discard()
			return nil, err
		}
		if n <= memoryBytes {
			d.sum = sum.Sum(nil)
			_ = body.Close()
			return d, nil
		}
		if !p.spill(d) {
			d.rest = body
			return d, nil
		}
		buffer.Reset()
	}
}

// spill moves what is in memory to the file, and reports whether it all went.
func (p *Pages) spill(d *download) bool {
	if d.file == nil {
		d.file = p.newWriter()
	} else if d.file.end > maxCopyBytes || !p.cache.hasRoom() {
		return false
	}
	if d.file == nil {
		return false
	}
	d.memory = d.memory[d.file.write(d.memory):]
	return len(d.memory) == 0
}

// reader starts at the beginning each time, unless there is a rest.
func (d *download) reader() io.Reader {
	var parts []io.Reader
	if d.file != nil {
		parts = append(parts, d.file.reader())
	}
	parts = append(parts, bytes.NewReader(d.memory))
	if d.rest != nil {
		parts = append(parts, d.rest)
	}
	return io.MultiReader(parts...)
}

// readRest brings the rest into memory, for a body that must be read twice.
func (d *download) readRest() error {
	if d.rest == nil {
		return nil
	}
	buffer := bytes.NewBuffer(d.memory)
	n, err := buffer.ReadFrom(d.rest)
	_ = d.rest.Close()
	d.memory, d.length, d.rest = buffer.Bytes(), d.length+n, nil
	return err
}

func (d *download) discard() {
	if d.file != nil {
		d.file.temp.Discard()
	}
	if d.rest != nil {
		_ = d.rest.Close()
	}
}

// keep makes the download the copy of its page, as far as the disk allows.
func (p *Pages) keep(d *download, name string, l label) {
	if !p.spill(d) {
		d.discard()
		return
	}
	d.file.keep(name, l)
}

func (d *download) label(asked string, response *web.Response) label {
	return label{
		Asked: asked, Served: response.URL.String(), Validators: response.Validators, ContentType: response.ContentType,
		ContentLanguage: response.Header.Get("Content-Language"), Links: response.Header.Values("Link"),
		Length: d.length, Sum: d.sum,
	}
}
