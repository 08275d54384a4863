// Package pagecache keeps a copy of each catalog page, feed and list, so that
// an unchanged one costs a conditional request and no body.
//
// Copies are encrypted, as pages hold keys. One that is damaged fails its
// check, and the page is fetched again.
package pagecache

import (
	"compress/flate"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"sort"
	"strings"
	"sync"
	"time"

	"readersync/internal/storage/safefile"
	"readersync/internal/web"
)

const (
	pageSuffix = ".page"
	// lastSuffix marks a copy that stands in for its list, and so is not evicted.
	lastSuffix = ".last"

	maxCacheBytes = 64 << 20
	// clusterBytes is what the smallest file takes on a reader's FAT volume.
	clusterBytes = 16 << 10
)

// Cache is a folder of copies, with a subfolder for each source.
type Cache struct {
	// Reserve is the free space that copies must leave on the volume.
	Reserve int64

	vol      *safefile.Volume
	dir      string
	now      func() time.Time
	readOnly bool

	// One compressor serves all pages, as it takes a megabyte.
	mu         sync.Mutex
	compressor *flate.Writer
}

// New returns the cache in dir. With no volume it has no copies, and when
// read-only it uses those that are there and writes nothing.
func New(vol *safefile.Volume, dir string, now func() time.Time, readOnly bool) *Cache {
	return &Cache{vol: vol, dir: dir, now: now, readOnly: readOnly || vol == nil}
}

// For returns a source's pages, fetched through next.
func (c *Cache) For(sourceID string, access web.Access, next web.Getter) *Pages {
	key := sha256.Sum256(fmt.Appendf(nil, "readersync page copy %q", []string{
		access.URL, access.User, access.Password, access.Token, access.Header, access.Cookie,
	}))
	return &Pages{cache: c, dir: path.Join(c.dir, shortHash(sourceID)), key: key, next: next}
}

func shortHash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:8])
}

func (c *Cache) hasRoom() bool {
	if c.readOnly {
		return false
	}
	free, err := c.vol.Free()
	return err != nil || free > c.Reserve
}

// Prune deletes the copies of other sources, unfinished files, and the oldest
// copies past the size cap. No page may be open.
func (c *Cache) Prune(keepSourceIDs []string) error {
	if c.readOnly {
		return nil
	}
	folders, err := c.vol.ReadDir(c.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	keep := map[string]bool{}
	for _, id := range keepSourceIDs {
		keep[shortHash(id)] = true
	}
	var copies []evictable
	for _, folder := range folders {
		name := path.Join(c.dir, folder.Name())
		if !folder.IsDir() || !keep[folder.Name()] {
			err = errors.Join(err, c.vol.RemoveAll(name))
			continue
		}
		found, sweepErr := c.sweep(name)
		copies, err = append(copies, found...), errors.Join(err, sweepErr)
	}
	sort.Slice(copies, func(i, j int) bool { return copies[i].written.Before(copies[j].written) })
	var total int64
	for _, copied := range slices.Backward(copies) {
		if total += copied.size; total > maxCacheBytes {
			err = errors.Join(err, c.vol.Remove(copied.name))
		}
	}
	return err
}

type evictable struct {
	name    string
	size    int64
	written time.Time
}

// sweep deletes what is not a copy from a source's folder, and lists the copies.
func (c *Cache) sweep(dir string) (copies []evictable, err error) {
	entries, err := c.vol.ReadDir(dir)
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		info, statErr := c.vol.Stat(name)
		switch {
		case strings.HasSuffix(name, lastSuffix):
		case statErr != nil || !strings.HasSuffix(name, pageSuffix):
			err = errors.Join(err, c.vol.RemoveAll(name))
		default:
			written := info.ModTime()
			// A copy dated by a wrong clock would otherwise outlive all others.
			if written.After(c.now().Add(24 * time.Hour)) {
				written = time.Time{}
			}
			copies = append(copies, evictable{name, (info.Size()/clusterBytes + 1) * clusterBytes, written})
		}
	}
	return copies, err
}
