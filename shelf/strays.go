package shelf

import (
	"path"
	"slices"
	"strings"
	"sync"

	"readersync/internal/config"
	"readersync/internal/ebook/format"
	"readersync/internal/identity"
	"readersync/internal/storage/safefile"
)

// The search is bounded, because a PC's library may be a home folder.
const (
	maxSearchDepth = 6
	maxSearched    = 50_000
)

// strays are the books in the library that no record names: the owner's own,
// those that they moved, and all of them once the records are lost.
type strays struct {
	names []string
	// byWords leads from a name, and from each of its parts between dashes.
	byWords, bySize numberIndex

	mu sync.Mutex
	// bySum holds, for each length that was asked for, the files of that length by their sums.
	bySum map[int64]map[uint64][]string
}

// search is one walk through the library.
type search struct {
	*Shelf
	left int
	// stored are recorded files that a device keeps under names of its own.
	stored map[string]bool
}

func (s *Shelf) searchLibrary() *lookups {
	s.lookups.searching.Do(func() {
		w := search{Shelf: s, left: maxSearched, stored: map[string]bool{}}
		top := path.Clean(s.device.Info().Folder)
		if sample := path.Join(top, "a.epub"); s.device.Place(sample) != sample {
			top = path.Dir(s.device.Place(sample))
			_, _ = s.recordsWhere("", func(_ string, r record) bool {
				for _, f := range r.Files {
					w.stored[f.path()] = true
				}
				return false
			})
		}
		if top != "." {
			for _, name := range calibreLists {
				s.readCalibreList(name)
			}
		}
		w.folder(top, 0)
		found := &s.lookups
		for _, index := range []numberIndex{found.strays.byWords, found.strays.bySize, found.calibre.index} {
			index.sort()
		}
	})
	return &s.lookups
}

// folder reads names alone: on FAT, looking at each file of a large folder takes quadratic time.
func (w *search) folder(dir string, depth int) {
	open, err := w.library.Open(dir)
	if err != nil {
		return
	}
	names, _ := open.Readdirnames(max(w.left, 1))
	_ = open.Close()
	w.left -= len(names)
	slices.Sort(names)
	var folders []string
	for _, base := range names {
		name, kind := path.Join(dir, base), format.FromName(base)
		switch {
		case slices.Contains(calibreLists, base):
			w.readCalibreList(name)
			continue
		case strings.HasPrefix(base, "."), config.IsReservedFolder(base, dir == "."), format.IsPicture(base), w.stored[name]:
			continue
		case kind != "":
			if _, recorded, _ := stems.Load(w.db, safefile.Fold(ownersFile(name).stem())); recorded {
				continue
			}
		}
		switch info, err := w.library.Stat(name); {
		case err != nil:
		case info.IsDir() && base == booksFolder:
			folders = slices.Insert(folders, 0, name)
		case info.IsDir():
			folders = append(folders, name)
		case kind != "" && info.Mode().IsRegular():
			w.lookups.strays.add(name, info.Size())
		}
	}
	for _, folder := range folders {
		if depth < maxSearchDepth && w.left > 0 {
			w.folder(folder, depth+1)
		}
	}
}

func (s *strays) add(name string, size int64) {
	at, bare := len(s.names), unmarked(format.WithoutExtension(path.Base(name)))
	s.names = append(s.names, name)
	s.bySize.add(uint64(size), at)
	s.byWords.add(titleNumber(bare), at)
	if parts := strings.Split(bare, " - "); len(parts) > 1 {
		for _, part := range parts {
			s.byWords.add(titleNumber(part), at)
		}
	}
}

// straysLike returns those that have a book's very bytes, its file's name or its title.
func (s *Shelf) straysLike(title, base string, book identity.Content) []string {
	all := &s.searchLibrary().strays
	if len(all.names) == 0 {
		return nil
	}
	names := s.straysWith(content{Size: book.Size, Sum: book.Bytes})
	title, _, _ = strings.Cut(safefile.Name(title), " - ")
	for _, words := range [...]string{base, title} {
		found := all.byWords.find(titleNumber(words))
		for _, i := range found[:min(len(found), maxLookalikes)] {
			names = append(names, all.names[i.at])
		}
	}
	return names
}

func (s *Shelf) straysWith(wanted content) []string {
	all := &s.searchLibrary().strays
	asLong := all.bySize.find(uint64(wanted.Size))
	if len(asLong) == 0 {
		return nil
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.bySum == nil {
		all.bySum = map[int64]map[uint64][]string{}
	}
	if all.bySum[wanted.Size] == nil {
		sums := map[uint64][]string{}
		for _, i := range asLong {
			if there, err := s.contentAt(all.names[i.at]); err == nil {
				sums[there.Sum] = append(sums[there.Sum], all.names[i.at])
			}
		}
		all.bySum[wanted.Size] = sums
	}
	same := all.bySum[wanted.Size][wanted.Sum]
	return slices.Clone(same[:min(len(same), maxLookalikes)])
}

// movedByOwner tells whether a file that is not in its place is elsewhere in the library.
func (s *Shelf) movedByOwner(f file) bool { return len(s.straysWith(f.content)) > 0 }
