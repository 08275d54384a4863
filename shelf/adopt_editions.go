package shelf

import (
	"encoding/json"
	"io"
	"path"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/news/edition"
	"readersync/internal/news/stories"
)

// AdoptEditions rebuilds the records of a paper's editions from the memos in
// their files. It returns, by feed, what they delivered.
func (s *Shelf) AdoptEditions(paper Paper) (map[string]stories.Marks, error) {
	folder := path.Dir(s.named(file{Format: format.EPUB}, s.editionStem(paper, s.options.Now())).path())
	entries, _ := s.library.ReadDir(folder) // No folder means no editions.
	told := map[string]stories.Marks{}
	for _, entry := range entries {
		name := path.Join(folder, entry.Name())
		m, found := s.memoIn(name)
		if !found {
			continue
		}
		for feed, marks := range m.Told {
			told[feed] = marks.Over(told[feed])
		}
		if err := s.adoptEdition(name, m); err != nil {
			return nil, err
		}
	}
	return told, nil
}

func (s *Shelf) adoptEdition(name string, m memo) error {
	_, recorded, err := records.Load(s.db, m.Key)
	f := &m.Record.Files[0]
	// An edition that the owner has renamed is theirs.
	if err != nil || recorded || s.options.ReadOnly || s.device.Place(f.Name) != name || f.path() != name {
		return err
	}
	if f.content, err = s.contentAt(name); err != nil {
		return err
	}
	return s.commitOne(change{Key: m.Key, Record: &m.Record, Stories: m.Told})
}

func (s *Shelf) memoIn(name string) (m memo, found bool) {
	info, err := s.library.Stat(name)
	if err != nil || !info.Mode().IsRegular() || format.FromName(name) == "" {
		return m, false
	}
	found = s.holds(name, info.Size(), func(there *io.SectionReader) bool {
		data, err := edition.ReadMemo(there, there.Size())
		return err == nil && json.Unmarshal(data, &m) == nil && strings.HasPrefix(m.Key, editionPrefix) && len(m.Record.Files) == 1
	})
	return m, found
}
