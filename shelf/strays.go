package shelf

import (
	"path"
	"slices"
	"sort"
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
	// byWord leads from each word of a file's name.
	byWord, bySize numberIndex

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
		for _, index := range []numberIndex{found.strays.byWord, found.strays.bySize, found.calibre.index} {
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
	for _, word := range slices.Compact(slices.Sorted(strings.FieldsSeq(nameKey(name)))) {
		s.byWord.add(number(word), len(s.names))
	}
	s.bySize.add(uint64(size), len(s.names))
	s.names = append(s.names, name)
}

func nameKey(name string) string { return identity.TitleKey(format.WithoutExtension(path.Base(name))) }

// straysLike returns those that have a book's very bytes, or its file's name or its title in theirs.
func (s *Shelf) straysLike(title, base string, book identity.Content) []string {
	all := &s.searchLibrary().strays
	if len(all.names) == 0 {
		return nil
	}
	mainTitle, _, _ := strings.Cut(safefile.Name(title), " - ")
	return slices.Concat(s.straysWith(content{Size: book.Size, Sum: book.Bytes}), all.containing(base), all.containing(mainTitle))
}

// containing returns the first few whose names have these words in a row, shortest first.
func (s *strays) containing(text string) (names []string) {
	key := identity.TitleKey(text)
	var rarest []indexed
	for i, word := range strings.Fields(key) {
		if found := s.byWord.find(number(word)); i == 0 || len(found) < len(rarest) {
			rarest = found
		}
	}
	for _, i := range rarest[:min(len(rarest), maxLookalikes*maxLookalikes)] {
		if strings.Contains(" "+nameKey(s.names[i.at])+" ", " "+key+" ") {
			names = append(names, s.names[i.at])
		}
	}
	sort.SliceStable(names, func(i, j int) bool { return len(path.Base(names[i])) < len(path.Base(names[j])) })
	return names[:min(len(names), maxLookalikes)]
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
