package shelf

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"sort"
	"strings"
	"time"

	"readersync/internal/plain/advice"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
	"readersync/internal/storage/store"
)

const (
	trashLife        = 30 * 24 * time.Hour
	earliestSaneYear = 2020
	// Each file in the trash has a label beside it, so the trash outlives state.db.
	trashedSuffix = ".trashed"
	labelSuffix   = ".label"
)

// Trashed is a file in the trash.
type Trashed struct {
	ID    string    `json:"id"`
	Name  string    `json:"name"`
	Title string    `json:"title"`
	Since time.Time `json:"since"`
}

// label describes a trashed file. Key is empty for the old copy of a book that
// was replaced, whose record belongs to the new copy.
type label struct {
	ID     string    `json:"-"`
	Since  time.Time `json:"since"`
	File   file      `json:"file"`
	Key    string    `json:"key,omitempty"`
	Record record    `json:"record"`
}

func trashPath(id, suffix string) string { return path.Join(layout.Trash, id+suffix) }

// labelForTrash returns the name that the file is to have in the trash.
func (s *Shelf) labelForTrash(key string, r record, f file) (string, error) {
	id := digest(f.Name, fmt.Sprint(f.content))
	r.Files, r.Failure = nil, nil
	data, err := json.Marshal(label{Since: s.options.Now().UTC(), File: f, Key: key, Record: r})
	if err != nil {
		return "", err
	}
	return trashPath(id, trashedSuffix), s.library.WriteFile(trashPath(id, labelSuffix), data)
}

// copyToTrash copies, where a move would leave a moment with no book at all.
func (s *Shelf) copyToTrash(r record, f file, scratch *Scratch) error {
	temp, err := scratch.NewTemp(f.Size)
	if err != nil {
		return err
	}
	defer temp.Discard()
	if err := s.copyInto(temp, f.path()); err != nil {
		return err
	}
	to, err := s.labelForTrash("", r, f)
	if err != nil {
		return err
	}
	return temp.Commit(to)
}

func (s *Shelf) copyFile(from, to string) error {
	temp, err := s.library.NewTemp(layout.Partial)
	if err != nil {
		return err
	}
	defer temp.Discard()
	if err := s.copyInto(temp, from); err != nil {
		return err
	}
	return temp.Commit(to)
}

func (s *Shelf) copyInto(temp *safefile.Temp, name string) error {
	original, err := s.library.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = original.Close() }()
	_, err = io.Copy(temp, original)
	return safefile.Describe(name, err)
}

// trashItems lists the trash, oldest first.
func (s *Shelf) trashItems() []label {
	entries, _ := s.library.ReadDir(layout.Trash)
	var items []label
	for _, entry := range entries {
		id, trashed := strings.CutSuffix(entry.Name(), trashedSuffix)
		if !trashed || s.isEmpty(path.Join(layout.Trash, entry.Name())) {
			continue
		}
		item := label{ID: id}
		data, err := s.library.ReadFile(trashPath(id, labelSuffix))
		if err == nil && json.Unmarshal(data, &item) == nil && fs.ValidPath(item.File.Name) {
			items = append(items, item)
		}
	}
	sort.Slice(items, func(i, j int) bool {
		return cmp.Or(items[i].Since.Compare(items[j].Since), cmp.Compare(items[i].File.Name, items[j].File.Name)) < 0
	})
	return items
}

func (s *Shelf) sizeOf(items []label) (size int64) {
	for _, item := range items {
		if info, err := s.library.Stat(trashPath(item.ID, trashedSuffix)); err == nil {
			size += info.Size()
		}
	}
	return size
}

func (s *Shelf) purge(id string) error {
	if err := s.library.Remove(trashPath(id, trashedSuffix)); err != nil {
		return err
	}
	return s.library.Remove(trashPath(id, labelSuffix))
}

// expireTrash leaves what it cannot delete for the next pass.
func (s *Shelf) expireTrash() {
	entries, _ := s.library.ReadDir(layout.Trash)
	if len(entries) == 0 || s.hasPending() {
		return
	}
	for _, item := range s.trashItems() {
		// A clock that a flat battery had reset says nothing of a file's age.
		if item.Since.Year() >= earliestSaneYear && s.options.Now().Sub(item.Since) > trashLife {
			_ = s.purge(item.ID)
		}
	}
	for _, entry := range entries {
		id, _, _ := strings.Cut(entry.Name(), ".")
		if trashed := trashPath(id, trashedSuffix); !s.exists(trashed) || s.isEmpty(trashed) || strings.HasSuffix(entry.Name(), safefile.TempSuffix) {
			_ = s.library.Remove(path.Join(layout.Trash, entry.Name()))
		}
	}
}

// hasPending tells whether an unfinished change still needs its files.
func (s *Shelf) hasPending() (found bool) {
	err := s.db.View(func(tx store.Tx) error {
		return pending.Scan(tx, "", func(string, change) bool { found = true; return false })
	})
	return found || err != nil
}

// Trash lists the trash, oldest first.
func (s *Shelf) Trash() []Trashed {
	listed := []Trashed{}
	for _, item := range s.trashItems() {
		listed = append(listed, Trashed{ID: item.ID, Name: item.File.Name, Title: item.Record.Title, Since: item.Since})
	}
	return listed
}

// Restore puts a file back from the trash, for good, and returns its name. It
// takes another name if its own is in use.
func (s *Shelf) Restore(id string) (string, error) {
	items := s.trashItems()
	at := slices.IndexFunc(items, func(item label) bool { return item.ID == id })
	if at < 0 {
		return "", advice.New(advice.LookInTrash, "that file is no longer in the trash", "list the trash to see what is")
	}
	item := items[at]
	from := trashPath(id, trashedSuffix)
	found, err := s.contentAt(from)
	if err != nil {
		return "", err
	}
	c := change{Key: "restored." + id}
	current, recorded, err := records.Load(s.db, item.Key)
	if err != nil {
		return "", err
	}
	// Siblings from one bundle share a record; a book that was fetched anew has taken its own back.
	if item.Key != "" && !slices.ContainsFunc(current.Files, func(f file) bool { return f.Member == item.File.Member }) {
		if !recorded {
			current = item.Record
		}
		c.Key, c.Record, c.cover = item.Key, &current, s.thumbs.get(item.Key)
	}
	restored, err := s.freeName(c.Key, item.File, item.File.stem(), item.File.stem()+" (restored)")
	if err != nil {
		return "", err
	}
	restored.content = found
	current.Files, current.Kept = append(current.Files, restored), true
	return restored.Name, s.bringBack(c, id, restored)
}

// bringBack copies if there is room, because a cut during a move can lose a file on FAT.
func (s *Shelf) bringBack(c change, id string, f file) error {
	from := trashPath(id, trashedSuffix)
	if !s.hasRoomFor(f) {
		c.Arrivals = []arrival{{From: from, File: f}}
		return s.commitOne(c)
	}
	temp, err := s.library.NewTemp(layout.Partial)
	if err != nil {
		return err
	}
	if err = s.copyInto(temp, from); err == nil {
		err = c.bring(temp, f, nil)
	}
	if err != nil {
		temp.Discard()
		return err
	}
	if err := s.commitOne(c); err != nil {
		return err
	}
	return s.purge(id)
}
