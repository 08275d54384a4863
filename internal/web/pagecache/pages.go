package pagecache

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"sync"
	"sync/atomic"
	"time"

	"readersync/internal/limits"
	"readersync/internal/web"
)

// maxNewCopies spares the flash a catalog whose pages never end. One that is
// merely long gets the rest of its copies in later passes.
const maxNewCopies = 2000

// copyCost counts a tiny page as several, as its copy takes as long to write and saves next to nothing.
func copyCost(length int64) int32 {
	if length < 1<<10 {
		return 10
	}
	return 1
}

// Pages fetches one source's documents. It is safe for concurrent use.
type Pages struct {
	// OnLast, if set, hears why GetOrLast fell back on its copy.
	OnLast func(cause error)

	cache   *Cache
	dir     string
	key     [32]byte
	next    web.Getter
	written atomic.Int32
}

// Get asks for a page conditionally, and replays its copy, marked NotModified,
// if it is unchanged. The body is off the network when Get returns, unless it
// is large and no file can take it. Requests for files, with a side effect or
// with validators of their own pass straight through.
func (p *Pages) Get(ctx context.Context, r web.Request) (*web.Response, error) {
	if r.File || r.Once || r.From > 0 || r.Bearer != "" || r.Unless != (web.Validators{}) {
		return p.next.Get(ctx, r)
	}
	r.Limit = cmp.Or(r.Limit, limits.Document)
	return p.get(ctx, r, p.name(r, pageSuffix), nil)
}

// GetOrLast is Get for a list that must be there on every pass. Only an answer
// that good accepts is kept, and the last such serves, marked NotModified, when
// the request fails or good does.
func (p *Pages) GetOrLast(ctx context.Context, r web.Request, good func(io.Reader) error) (*web.Response, error) {
	r.Limit = cmp.Or(r.Limit, limits.List)
	name := p.name(r, lastSuffix)
	response, err := p.get(ctx, r, name, good)
	if err == nil || ctx.Err() != nil {
		return response, err
	}
	last := p.open(name, r.URL)
	if response = (&web.Response{NotModified: true}); !last.replay(response) {
		return nil, err
	}
	if p.OnLast != nil {
		p.OnLast(err)
	}
	return response, nil
}

// name takes in the whole URL, as some catalogs page by a parameter named "key".
func (p *Pages) name(r web.Request, suffix string) string {
	return path.Join(p.dir, shortHash(string(p.key[:])+r.URL+"\n"+r.Accept)+suffix)
}

func (p *Pages) get(ctx context.Context, r web.Request, name string, good func(io.Reader) error) (*web.Response, error) {
	old := p.open(name, r.URL)
	defer func() { old.close() }()
	for cuts := 0; ; {
		r.Unless = web.Validators{}
		if old != nil {
			r.Unless = old.Validators
		}
		response, err := p.next.Get(ctx, r)
		if err != nil {
			return nil, err
		}
		if response.NotModified && old != nil {
			_ = response.Body.Close()
			replayed := old.replay(response)
			if old = nil; replayed {
				return response, nil
			}
			continue
		}
		d, err := p.download(response.Body, response.Length)
		if cuts++; web.IsCut(err) && cuts == 1 {
			continue
		}
		if err != nil {
			return nil, err
		}
		if err := d.check(good); err != nil {
			d.discard()
			return nil, err
		}
		l := d.label(r.URL, response)
		finish := d.discard
		useful := d.sum != nil && (good != nil || l.Validators != web.Validators{})
		if useful && !old.matches(l, response.Header) && p.written.Load() < maxNewCopies {
			p.written.Add(copyCost(d.length))
			finish = func() { p.keep(d, name, l) }
		}
		if d.rest == nil {
			response.Length = d.length
		}
		response.Body = closer{d.reader(), sync.OnceFunc(finish)}
		return response, nil
	}
}

func (d *download) check(good func(io.Reader) error) error {
	if good == nil {
		return nil
	}
	if err := d.readRest(); err != nil {
		return err
	}
	return good(d.reader())
}

type closer struct {
	io.Reader
	finish func()
}

func (c closer) Close() error {
	c.finish()
	return nil
}

// stored is an open copy. Its methods take nil as no copy.
type stored struct {
	label
	file   *os.File
	frames frames
}

func (p *Pages) open(name, asked string) *stored {
	if p.cache.vol == nil {
		return nil
	}
	file, err := p.cache.vol.Open(name)
	if err != nil {
		return nil
	}
	s := &stored{file: file, frames: frames{sealer: newSealer(p.key), file: file}}
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil {
		s.label, s.frames.end, err = readLabel(s.frames.sealer, file, size)
	}
	if s.frames.id = s.ID; err != nil || s.Asked != asked {
		s.close()
		return nil
	}
	return s
}

func (s *stored) close() {
	if s != nil {
		_ = s.file.Close()
	}
}

// replay makes the copy a response's body, if it is whole and is of the page
// that answered. If not, it closes the copy.
func (s *stored) replay(response *web.Response) bool {
	if s == nil {
		return false
	}
	served, err := url.Parse(s.Served)
	if response.URL == nil {
		response.URL = served
	}
	if err != nil || response.URL.Host != served.Host || response.URL.Path != served.Path || !s.frames.whole() {
		s.close()
		return false
	}
	if response.Header == nil {
		response.Header = http.Header{}
	}
	response.Header.Set("Content-Type", s.ContentType)
	response.Header.Set("Content-Language", s.ContentLanguage)
	response.Header["Link"] = s.Links
	response.ContentType, response.Length, response.Validators = s.ContentType, s.Length, s.Validators
	response.Body = closer{&s.frames, s.close}
	return true
}

// matches reports whether a new copy would add nothing to this one.
func (s *stored) matches(l label, h http.Header) bool {
	if s == nil || !bytes.Equal(s.Sum, l.Sum) || s.ContentType != l.ContentType || s.Validators.ETag != l.Validators.ETag {
		return false
	}
	return (s.Validators == l.Validators || datedNow(h)) && s.frames.whole()
}

// datedNow catches a server that gives the time of the request as Last-Modified.
func datedNow(h http.Header) bool {
	modified, err := http.ParseTime(h.Get("Last-Modified"))
	date, _ := http.ParseTime(h.Get("Date"))
	return err == nil && date.Sub(modified).Abs() <= time.Second
}
