package shelf

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"hash/crc64"
	"io"
	"strings"

	"readersync/devices"
	"readersync/internal/ebook/format"
	"readersync/internal/identity"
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
	habits store.Table[habit] = "habits"
	// aliases leads from an entry id to the records that have it but not in their keys.
	aliases store.Table[string]      = "aliases"
	sources store.Table[knownSource] = "sources"
	pending store.Table[change]      = "pending"
)

// Record keys start with their kind. A book's goes on with the digest of the
// entry id, and then the source, that first brought it. A key never changes.
const (
	bookPrefix    = "b."
	editionPrefix = "e."
)

// record is one catalog entry or edition. It outlives its files: that is how a
// book that the owner deleted or moved stays so.
type record struct {
	Title  string `json:"title"`
	Author string `json:"author,omitempty"`
	Series string `json:"series,omitempty"`
	Index  string `json:"index,omitempty"`
	Files  []file `json:"files,omitempty"`
	// Sources has what each source that lists this book last said of it.
	Sources map[string]claim `json:"sources,omitempty"`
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
	// Held is set while a newer file waits on the server.
	Held *heldUpdate `json:"held,omitempty"`
	// Stopgap is how many more passes ask for a better format whose download failed.
	Stopgap    int        `json:"stopgap,omitempty"`
	Validators validators `json:"validators,omitzero"`
}

// claim is one source's word on a book.
type claim struct {
	version
	// Entry is the digest of its id there, unless that is the one in the record's key.
	Entry string `json:"entry,omitempty"`
	// Named is a digest of the names under which its file was last checked.
	Named string `json:"named,omitempty"`
	// Twins has the same for further entries that offer the very same book, by their id.
	Twins map[string]string `json:"twins,omitempty"`
	// Absent is set once a whole listing has lacked the book, and Left if that listing was believed.
	Absent bool `json:"absent,omitempty"`
	Left   bool `json:"left,omitempty"`
}

type heldUpdate struct {
	// Size is the newer file's on the reader, or 0 if that is not known.
	Size   int64  `json:"size,omitempty"`
	Reason string `json:"reason"`
	// Sum is the newer file's textSum, by which it is known under another id.
	Sum uint64 `json:"sum,string,omitzero"`
}

// validators are those that the server gave for the file at a link.
type validators struct {
	Link         string `json:"link"`
	ETag         string `json:"etag,omitempty"`
	LastModified string `json:"lastModified,omitempty"`
}

type file struct {
	Name string `json:"name"`
	// Stored is where the device keeps the file, if not under Name.
	Stored string        `json:"stored,omitempty"`
	Format format.Format `json:"format"`
	// Member tells apart the books of one bundle.
	Member string `json:"member,omitempty"`
	content
	Served served `json:"served,omitzero"`
	// Owners marks a copy that the owner or calibre put there. It stands for the
	// book and is never touched, so it needs no content.
	Owners bool `json:"owners,omitempty"`
}

// served describes the server's file. Format and Bytes are left out where they are the reader's file's.
type served struct {
	Format  format.Format `json:"format,omitempty"`
	Bytes   content       `json:"bytes,omitzero"`
	Members uint64        `json:"members,string,omitzero"`
	Text    uint64        `json:"text,string,omitzero"`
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

func (f file) servedFormat() format.Format { return cmp.Or(f.Served.Format, f.Format) }

func (f file) servedContent() identity.Content {
	bytes := cmp.Or(f.Served.Bytes, f.content)
	if bytes == (content{}) {
		return identity.Content{}
	}
	return identity.Content{Format: string(f.servedFormat()), Size: bytes.Size, Bytes: bytes.Sum, Members: f.Served.Members, Text: f.Served.Text}
}

// madeFrom returns the file as the reader's copy of a server's.
func (f file) madeFrom(c identity.Content) file {
	f.Served = served{Members: c.Members, Text: c.Text}
	if c.Format != string(f.Format) {
		f.Served.Format = format.Format(c.Format)
	}
	if bytes := (content{Size: c.Size, Sum: c.Bytes}); bytes != f.content {
		f.Served.Bytes = bytes
	}
	return f
}

func (r record) names() identity.Names {
	return identity.Names{Title: r.Title, Author: r.Author, Series: r.Series, Index: r.Index}
}

// hadLeft tells whether the book had left this source or, if that never listed it, all that did.
func (r record) hadLeft(source string) bool {
	if own, claimed := r.Sources[source]; claimed {
		return own.Left
	}
	for _, c := range r.Sources {
		if !c.Left {
			return false
		}
	}
	return len(r.Sources) > 0
}

func (r record) isOwners() bool { return len(r.Files) > 0 && r.Files[0].Owners }

// entryID is the digest of the id that the claim's source gives the book under this key.
func (c claim) entryID(key string) string { return cmp.Or(c.Entry, keyEntryID(key)) }

func keyEntryID(key string) string {
	id, _, _ := strings.Cut(strings.TrimPrefix(key, bookPrefix), ".")
	return id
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
