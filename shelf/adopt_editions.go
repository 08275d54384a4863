package shelf

import (
	"encoding/json"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"unicode"

	"readersync/internal/ebook/format"
	"readersync/internal/news/edition"
	"readersync/internal/news/stories"
)

// AdoptEditions rebuilds the records of a paper's editions from the memos in
// their files. It returns, by feed, what they delivered. A paper with no name
// stands for all in the standard folder, where a renamed paper's editions are.
func (s *Shelf) AdoptEditions(paper Paper) (map[string]stories.Marks, error) {
	if paper.Name == "" {
		return s.adoptEditions(s.filesOfAllPapers())
	}
	folder := path.Dir(s.named(file{Format: format.EPUB}, s.editionStem(paper, s.options.Now())).path())
	return s.adoptEditions(s.filesOfAnyDate(folder, strings.Contains(paper.Folder, "{")))
}

func (s *Shelf) filesOfAllPapers() (names []string) {
	for _, folder := range s.filesOfAnyDate(s.filledFolder("", nameFields{}, newsFolder), false) {
		names = append(names, s.filesOfAnyDate(folder, false)...)
	}
	return names
}

// adoptEditions records the stories last and at once: a feed with any record is not looked for again.
func (s *Shelf) adoptEditions(names []string) (map[string]stories.Marks, error) {
	told, memos, laterFeeds := map[string]stories.Marks{}, map[string]memo{}, map[string][]string{}
	for _, name := range names {
		m, found := s.memoIn(name)
		if !found {
			continue
		}
		for feed, marks := range m.Told {
			told[feed] = marks.Over(told[feed])
		}
		for _, key := range m.Renamed {
			laterFeeds[key] = slices.AppendSeq(laterFeeds[key], maps.Keys(m.Record.Sources))
		}
		m.Told = nil
		memos[name] = m
	}
	anyAdopted := false
	for name, m := range memos {
		for _, feed := range laterFeeds[m.Key] {
			m.Record.Sources[feed] = claim{}
		}
		adopted, err := s.adoptEdition(name, m)
		if err != nil {
			return nil, err
		}
		anyAdopted = anyAdopted || adopted
	}
	if !anyAdopted {
		return told, nil
	}
	return told, s.RecordTold(told)
}

// filesOfAnyDate lists what is in a folder and, if its name may hold a date,
// in the folders that differ from it only in their digits.
func (s *Shelf) filesOfAnyDate(folder string, dated bool) (names []string) {
	withoutDigits := func(name string) string {
		return strings.Join(strings.FieldsFunc(name, unicode.IsDigit), "")
	}
	folders := []string{folder}
	if dated && folder != "." {
		folders = slices.DeleteFunc(s.filesOfAnyDate(path.Dir(folder), true), func(other string) bool {
			return withoutDigits(path.Base(other)) != withoutDigits(path.Base(folder))
		})
	}
	for _, folder := range folders {
		entries, _ := s.library.ReadDir(folder) // No folder means no editions.
		for _, entry := range entries {
			names = append(names, path.Join(folder, entry.Name()))
		}
	}
	return names
}

func (s *Shelf) adoptEdition(name string, m memo) (adopted bool, err error) {
	_, recorded, err := records.Load(s.db, m.Key)
	f := &m.Record.Files[0]
	// An edition that the owner has renamed is theirs.
	if err != nil || recorded || s.options.ReadOnly || s.device.Place(f.Name) != name || f.path() != name {
		return false, err
	}
	if f.content, err = s.contentAt(name); err != nil {
		return false, err
	}
	return true, s.commitOne(change{Key: m.Key, Record: &m.Record})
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
	if m.Record.Sources == nil {
		m.Record.Sources = map[string]claim{}
	}
	return m, found
}
