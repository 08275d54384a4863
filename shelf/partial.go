package shelf

import (
	"encoding/json"
	"path"
	"strings"
	"time"

	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
	"readersync/internal/web"
	"readersync/opds"
)

const (
	bookmarkSuffix = ".resume"
	partialLife    = 7 * 24 * time.Hour
	// A long download is flushed and bookmarked as it goes, at doubling steps.
	firstStep, longestStep = 1 << 20, 16 << 20
)

// bookmark says how much of a partial file is flushed. After a power cut, FAT
// may show a longer file whose tail was never written.
type bookmark struct {
	Validators web.Validators `json:"validators"`
	Flushed    int64          `json:"flushed"`
	Saved      time.Time      `json:"saved"`
}

// partial is a download that can outlive the pass.
type partial struct {
	shelf      *Shelf
	temp       *safefile.Temp
	mark       bookmark
	bookmarked bool
	length     int64
}

// openPartial leaves out the link's query: a signed one changes with every
// listing, and If-Range notices a different file.
func (s *Shelf) openPartial(key string, offer opds.Offer) (*partial, error) {
	link, _, _ := strings.Cut(offer.URL, "?")
	name := path.Join(layout.Partial, digest(key, link, offer.Type)+safefile.TempSuffix)
	temp, err := s.library.ResumeTemp(name)
	if err != nil {
		return nil, err
	}
	p := &partial{shelf: s, temp: temp}
	p.mark, p.bookmarked = s.readBookmark(name)
	if p.mark.Flushed > temp.Size() {
		p.mark = bookmark{}
	}
	if temp.Size() > p.mark.Flushed {
		if err := temp.Truncate(p.mark.Flushed); err != nil {
			temp.Discard()
			return nil, err
		}
	}
	return p, nil
}

func (s *Shelf) readBookmark(tempName string) (mark bookmark, found bool) {
	data, err := s.library.ReadFile(tempName + bookmarkSuffix)
	if err == nil && (json.Unmarshal(data, &mark) != nil || mark.Flushed < 0) {
		mark = bookmark{}
	}
	return mark, err == nil
}

func (p *partial) resumable() bool { return p.mark.Validators != web.Validators{} }

// continueFrom starts over unless the server has resumed.
func (p *partial) continueFrom(response *web.Response) error {
	p.length = response.Length
	if response.From > 0 {
		return nil
	}
	p.forgetBookmark()
	p.mark = bookmark{Validators: response.Validators}
	if p.temp.Size() == 0 {
		return nil
	}
	return p.temp.Truncate(0)
}

func (p *partial) write(chunk []byte) error {
	if _, err := p.temp.Write(chunk); err != nil {
		return err
	}
	step := min(max(p.mark.Flushed, firstStep), longestStep)
	nearEnd := p.length >= 0 && p.length-p.temp.Size() < firstStep
	if !p.resumable() || nearEnd || p.temp.Size()-p.mark.Flushed < step {
		return nil
	}
	return p.saveBookmark()
}

func (p *partial) saveBookmark() error {
	if err := p.temp.Flush(); err != nil {
		return err
	}
	p.mark.Flushed, p.mark.Saved, p.bookmarked = p.temp.Size(), p.shelf.options.Now().UTC(), true
	data, err := json.Marshal(p.mark)
	if err != nil {
		return err
	}
	return p.shelf.library.WriteFile(p.temp.Name()+bookmarkSuffix, data)
}

// setAside keeps the file for the next pass. If the bookmark cannot be saved,
// an earlier one still holds.
func (p *partial) setAside() {
	if p.temp.Size() > p.mark.Flushed {
		_ = p.saveBookmark()
	}
	_ = p.temp.Close()
}

// forgetBookmark can fail harmlessly: a stale bookmark's validators no longer match.
func (p *partial) forgetBookmark() {
	if p.bookmarked {
		_ = p.shelf.library.Remove(p.temp.Name() + bookmarkSuffix)
		p.bookmarked = false
	}
}

// sweepPartials deletes all but recent downloads that can be resumed.
func (s *Shelf) sweepPartials() {
	entries, _ := s.library.ReadDir(layout.Partial)
	if len(entries) == 0 || s.hasPending() {
		return
	}
	for _, entry := range entries {
		name := path.Join(layout.Partial, entry.Name())
		temp := strings.TrimSuffix(name, bookmarkSuffix)
		mark, _ := s.readBookmark(temp)
		if !s.exists(temp) || s.options.Now().Sub(mark.Saved).Abs() > partialLife {
			_ = s.library.Remove(name)
		}
	}
}
