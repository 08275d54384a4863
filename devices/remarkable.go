package devices

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"readersync/internal/ebook/format"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

const (
	remarkableMachine = "/sys/devices/soc0/machine"
	xochitlFolder     = ".local/share/remarkable/xochitl"
)

// remarkable is xochitl, which keeps every document in one flat folder under
// a UUID, with its name and its folder in records beside it.
type remarkable struct {
	passive
	*reader
	folder string
	// writing keeps two documents from making their folder's records at once.
	writing sync.Mutex
}

func openRemarkable(r *reader) *remarkable {
	r.info.Model, r.info.Screen = "reMarkable", picture.Box{Width: 1404, Height: 1872}
	if r.info.OnDevice {
		switch machine := firstLine(r.host.path(remarkableMachine)); machine {
		case "reMarkable Ferrari":
			r.info.Model, r.info.Screen = "reMarkable Paper Pro", picture.Box{Width: 1620, Height: 2160, Colour: true}
		case "reMarkable Chiappa":
			r.info.Model, r.info.Screen = "reMarkable Paper Pro Move", picture.Box{Width: 954, Height: 1696, Colour: true}
		case "reMarkable Tatsu":
			r.info.Model = "reMarkable Paper Pure"
		default:
			r.info.Model = strings.TrimSuffix(machine, ".0")
		}
	}
	r.info.Formats, r.info.Edition = []format.Format{format.EPUB, format.PDF}, format.EPUB
	m := &remarkable{reader: r, folder: xochitlFolder}
	if filepath.Base(r.library) == path.Base(xochitlFolder) {
		m.folder = "."
	}
	return m
}

// documentID is derived from the name, so that lost state finds its files again.
func documentID(name string) string {
	sum := sha256.Sum256([]byte("readersync:" + strings.ToLower(name)))
	sum[6], sum[8] = sum[6]&0x0f|0x40, sum[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16])
}

func (m *remarkable) place(name string) string {
	if extension := path.Ext(name); extension == ".epub" || extension == ".pdf" {
		return path.Join(m.folder, documentID(name)+extension)
	}
	return name
}

// stem is what a document's records are named for, or "" outside xochitl's folder.
func (m *remarkable) stem(stored string) string {
	if path.Dir(stored) != m.folder {
		return ""
	}
	return strings.TrimSuffix(stored, path.Ext(stored))
}

type xochitlRecord struct {
	VisibleName      string `json:"visibleName"`
	Type             string `json:"type"`
	Parent           string `json:"parent"`
	LastModified     string `json:"lastModified"`
	LastOpened       string `json:"lastOpened,omitempty"`
	LastOpenedPage   int    `json:"lastOpenedPage,omitempty"`
	Version          int    `json:"version"`
	Deleted          bool   `json:"deleted"`
	Pinned           bool   `json:"pinned"`
	Synced           bool   `json:"synced"`
	Modified         bool   `json:"modified"`
	MetadataModified bool   `json:"metadatamodified"`
}

// readRecord gives what it can of a record: fields change type between versions.
func readRecord(vol *safefile.Volume, stem string) (record xochitlRecord, err error) {
	data, err := vol.ReadFile(stem + ".metadata")
	if err == nil && len(data) == 0 {
		return record, fs.ErrNotExist // A power cut has emptied it.
	}
	_ = json.Unmarshal(data, &record)
	return record, err
}

// create writes the metadata last, as that is what makes an entry appear.
func (m *remarkable) create(vol *safefile.Volume, stem, content string, record xochitlRecord) error {
	record.Version, record.LastModified = 1, strconv.FormatInt(m.now().UnixMilli(), 10)
	metadata, err := json.MarshalIndent(record, "", "    ")
	if err != nil {
		return err
	}
	if err := vol.WriteFile(stem+".content", []byte(content)); err != nil {
		return err
	}
	return vol.WriteFile(stem+".metadata", metadata)
}

// collection returns the ID of the folder that shows dir. In place of one that
// the owner threw away it gives the parent, lest new documents land in the trash.
func (m *remarkable) collection(vol *safefile.Volume, dir string) (string, error) {
	var parent, walked string
	for name := range strings.SplitSeq(dir, "/") {
		if name == "." {
			break
		}
		walked += name + "/"
		id := documentID(walked)
		record, err := readRecord(vol, path.Join(m.folder, id))
		if errors.Is(err, fs.ErrNotExist) {
			err = m.create(vol, path.Join(m.folder, id), "{}", xochitlRecord{VisibleName: name, Type: "CollectionType", Parent: parent})
		}
		if err != nil || record.Deleted || record.Parent == "trash" {
			return parent, err
		}
		parent = id
	}
	return parent, nil
}

// added leaves existing records alone: they hold the owner's renaming and filing.
func (m *remarkable) added(vol *safefile.Volume, d Document) error {
	stem := m.stem(d.Path)
	if stem == "" {
		return nil
	}
	m.writing.Lock()
	defer m.writing.Unlock()
	if _, err := readRecord(vol, stem); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent, err := m.collection(vol, path.Dir(d.Name))
	if err != nil {
		return err
	}
	extension := path.Ext(d.Path)
	title := cmp.Or(d.Title, strings.TrimSuffix(path.Base(d.Name), extension))
	return m.create(vol, stem, `{"fileType":"`+strings.TrimPrefix(extension, ".")+`"}`, xochitlRecord{VisibleName: title, Type: "DocumentType", Parent: parent})
}

func (m *remarkable) leftEmpty(vol *safefile.Volume, d Document) bool {
	return m.stem(d.Path) != "" && isEmpty(vol, m.stem(d.Path)+".metadata")
}

// removed leaves any handwriting, which is in a folder named like the stem.
func (m *remarkable) removed(vol *safefile.Volume, d Document) error {
	stem := m.stem(d.Path)
	if stem == "" {
		return nil
	}
	made := []string{".metadata", ".content", ".pagedata", ".local", ".epubindex", ".thumbnails"}
	if path.Ext(d.Path) == ".epub" {
		made = append(made, ".pdf") // xochitl lays an EPUB out as a PDF.
	}
	for _, extension := range made {
		if err := vol.RemoveAll(stem + extension); err != nil {
			return err
		}
	}
	return nil
}

// reading never answers Unread, as xochitl saves its records late.
func (m *remarkable) reading(vol *safefile.Volume, stored string) ReadState {
	stem := m.stem(stored)
	if stem == "" {
		return Unknown
	}
	record, _ := readRecord(vol, stem)
	handwriting, _ := vol.ReadDir(stem)
	if cmp.Or(record.LastOpened, "0") != "0" || record.LastOpenedPage > 0 || len(handwriting) > 0 {
		return Started
	}
	return Unknown
}

// progress counts only pen strokes and highlights: the folder is made on opening.
func (m *remarkable) progress(stored string) Progress {
	if m.stem(stored) == "" {
		return Progress{}
	}
	stem := m.file(m.stem(stored))
	var place struct{ LastOpenedPage, PageCount int }
	for _, extension := range [...]string{".content", ".metadata"} {
		_ = json.Unmarshal([]byte(head(stem+extension, maxAppRecord)), &place)
	}
	strokes, _ := fs.Glob(os.DirFS(stem), "*.rm")
	highlights, _ := os.ReadDir(stem + ".highlights")
	return Progress{
		Finished:  place.PageCount > 1 && place.LastOpenedPage >= place.PageCount-1,
		Annotated: len(strokes)+len(highlights) > 0,
	}
}

// refresh restarts xochitl, which closes whatever is open.
func (m *remarkable) refresh(ctx context.Context, explicit bool) (bool, error) {
	if !explicit {
		return false, nil
	}
	systemctl := func(verb string) error {
		_, err := m.host.ask(ctx, time.Minute, "systemctl", verb, "xochitl")
		return err
	}
	// A few restarts in a row would reach the unit's start limit and reboot the
	// tablet, so the count is cleared. try-restart leaves a stopped xochitl stopped.
	if systemctl("reset-failed") != nil || systemctl("try-restart") != nil {
		return false, errors.New("the tablet's reader could not be restarted; restart the tablet to see the new documents")
	}
	return true, nil
}
