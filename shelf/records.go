package shelf

import (
	"crypto/sha256"
	"encoding/hex"
	"hash/crc64"
	"io"
	"strings"

	"readersync/devices"
	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
	"readersync/internal/storage/store"
)

// formatVersion covers every table and JSON key in this file and journal.go.
// Whatever may hold a secret, such as a URL or an entry id, is stored as a digest.
const formatVersion = 1

const (
	records store.Table[record] = "records"
	// stems maps a folded name without its extension to the key of its record.
	stems store.Table[string] = "stems"
	// delivered holds the marks of each feed's stories, by source.
	delivered store.Table[[]byte] = "stories"
	// habits holds what each catalog's versions cannot be trusted for, by source.
	habits  store.Table[habit]  = "habits"
	pending store.Table[change] = "pending"
)

// Record keys start with their kind. A book's goes on with the digest of its
// entry id, and then the source that first brought it.
const (
	bookPrefix    = "b."
	editionPrefix = "e."
)

// record is one catalog entry or edition. It outlives its files: that is how a
// book that the owner deleted or moved stays so.
type record struct {
	Title  string `json:"title"`
	Author string `json:"author,omitempty"`
	Files  []file `json:"files,omitempty"`
	// Sources has the version that each source listing this entry last gave.
	Sources map[string]version `json:"sources,omitempty"`
	// Server and Link tell whether another source lists the same book.
	Server string `json:"server,omitempty"`
	Link   string `json:"link,omitempty"`
	// Group is the subscription or edition that `keep` counts it in, and Rank
	// its place there: the highest is the newest.
	Group string `json:"group,omitempty"`
	Rank  int64  `json:"rank,omitempty"`
	// Expired is when an edition that the owner has opened passed keep, in Unix seconds.
	Expired int64 `json:"expired,omitempty"`
	// Kept is set when the owner asked for the book by hand; nothing removes it.
	Kept    bool     `json:"kept,omitempty"`
	Failure *failure `json:"failure,omitempty"`
}

type claim = version

type file struct {
	Name string `json:"name"`
	// Stored is where the device keeps the file, if not under Name.
	Stored string        `json:"stored,omitempty"`
	Format format.Format `json:"format"`
	// Member tells apart the books of one bundle.
	Member string `json:"member,omitempty"`
	content
}

// content tells whether a file was changed. FAT's times cannot: a PC shifts them.
type content struct {
	Size int64  `json:"size"`
	Sum  uint64 `json:"sum,string"`
}

// version is what a catalog says about a book that changes when the book does.
type version struct {
	Updated  int64  `json:"updated,omitempty"` // Unix milliseconds.
	Length   int64  `json:"length,omitempty"`
	Modified string `json:"modified,omitempty"`
}

// failure keeps a download that can never succeed from being repeated each pass.
type failure struct {
	Text    string  `json:"text"`
	Count   int     `json:"count"`
	RetryAt int64   `json:"retryAt"` // Unix seconds.
	Version version `json:"version"`
	// Choices is a digest of the formats wanted and offered.
	Choices string `json:"choices"`
}

type habit struct {
	Unstable fields `json:"restless"`
	Seen     int64  `json:"seen"` // Unix seconds.
}

func (f file) path() string {
	if f.Stored != "" {
		return f.Stored
	}
	return f.Name
}

func (f file) stem() string { return strings.TrimSuffix(f.Name, f.Format.Ext()) }

func (f file) document(title string, cover []byte) devices.Document {
	return devices.Document{Name: f.Name, Path: f.path(), Title: title, Cover: cover}
}

func digest(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(sum[:8])
}

// contentOf uses CRC-64: SHA-256 is slow on a reader, and a ZIP's own CRC-32s
// would cancel out of another.
func contentOf(r io.Reader) (content, error) {
	sum := crc64.New(crc64.MakeTable(crc64.ECMA))
	size, err := io.Copy(sum, r)
	return content{Size: size, Sum: sum.Sum64()}, err
}

func putRecord(tx store.Tx, key string, r *record) error {
	old, _, err := records.Get(tx, key)
	if err != nil {
		return err
	}
	for _, f := range old.Files {
		if err := stems.Delete(tx, safefile.Fold(f.stem())); err != nil {
			return err
		}
	}
	if r == nil {
		return records.Delete(tx, key)
	}
	for _, f := range r.Files {
		if err := stems.Put(tx, safefile.Fold(f.stem()), key); err != nil {
			return err
		}
	}
	return records.Put(tx, key, *r)
}
