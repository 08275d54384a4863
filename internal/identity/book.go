package identity

// Likeness is how two files compare. The later values are the closer ones.
type Likeness int

// The likenesses.
const (
	// Unseen is for an entry whose file has not been downloaded.
	Unseen Likeness = iota
	// Incomparable files are in two formats, or too little is remembered of one.
	Incomparable
	Unrelated
	// Revised files share most of their text.
	Revised
	// Restamped files differ only in their metadata, cover or styles.
	Restamped
	// Identical files differ at most in their wrapping, such as a ZIP's times.
	Identical
)

// Content is what is remembered of a server's file. A sum is zero if it is unknown.
type Content struct {
	Format string
	Size   int64
	// Bytes sums the whole file, Members what is in its wrapping, and Text the work itself.
	Bytes, Members, Text uint64
}

// stampSize is how much new metadata may change the length of a file.
const stampSize = 4 << 10

// Compare never gives Revised, for which both files must be at hand.
func (c Content) Compare(other Content) Likeness {
	same := func(a, b uint64) bool { return a != 0 && a == b }
	switch {
	case c.Size == other.Size && same(c.Bytes, other.Bytes), same(c.Members, other.Members):
		return Identical
	case same(c.Text, other.Text):
		return Restamped
	case c.Format != other.Format:
		return Incomparable
	case c.Members == 0 && c.Text == 0 && other.Text != 0 && max(c.Size-other.Size, other.Size-c.Size) <= stampSize:
		return Incomparable // Release 1 kept only the sum of the bytes.
	}
	return Unrelated
}

// Entry is a book that a catalog, a feed or an address offers.
type Entry struct {
	Names
	// FileNamed is set when its title is only a file's name, which proves nothing.
	FileNamed bool
	// UniqueID is set when its id is a UUID, which a rebuilt server gives to no other work.
	UniqueID bool
	// Reissue is set when it may be the next issue of a periodical, under the id and names of the last.
	Reissue bool
}

// Candidate is a book that is held, or was, and that an entry may be.
type Candidate struct {
	Names
	// SameID is set when it came under the entry's id.
	SameID bool
	// Vouched is set when more than the names says that they mean this book:
	// its file was checked under the entry's very names, or came from its very link.
	Vouched bool
	// Readdressed is set when its id held an address that the source has since left.
	Readdressed bool
	// Taken is set when another entry that is still listed stands for it.
	Taken   bool
	Content Likeness
}

// Verdict says what an entry is.
type Verdict int

// The verdicts.
const (
	// NewWork is a work that is not held.
	NewWork Verdict = iota
	// Unsure means that only the entry's file can tell.
	Unsure
	// Replaced is a held work with other contents.
	Replaced
	// SameWork is a held work, whose file is to stay as it is.
	SameWork
)

// Decide says what an entry is, and which candidate's work if it is neither
// new nor Unsure; otherwise the index is -1. The closest file wins, and of
// candidates that fit equally, the first. In doubt a book is new, since a
// duplicate does less harm than a lost book.
func Decide(e Entry, candidates []Candidate) (verdict Verdict, index int) {
	index = -1
	for i, c := range candidates {
		switch v := e.judge(c); {
		case v == Unsure:
			verdict = max(verdict, Unsure)
		case v != NewWork && (index < 0 || c.fitsBetter(candidates[index])):
			verdict, index = v, i
		}
	}
	return verdict, index
}

func (c Candidate) fitsBetter(other Candidate) bool {
	// Among files with the same text, the entry keeps its own.
	if min(c.Content, other.Content) >= Restamped {
		if c.Taken != other.Taken {
			return other.Taken
		}
		if c.SameID != other.SameID {
			return c.SameID
		}
	}
	return c.Content > other.Content
}

func (e Entry) agrees(c Candidate) bool {
	// One server that gives and then omits an author may be speaking of two books.
	authorCameOrWent := c.SameID && (e.Author == "") != (c.Author == "")
	return !e.FileNamed && (c.Vouched || e.Agree(c.Names) && !authorCameOrWent)
}

// extends tells whether the names under one id changed only in ways that cannot make another work.
func (e Entry) extends(c Candidate) bool {
	namesEdition := e.agreeBesideTitle(c.Names) && (addsEdition(e.Title, c.Title) || addsEdition(c.Title, e.Title))
	return !e.FileNamed && (namesEdition || e.UniqueID && mainTitle(e.Title) == mainTitle(c.Title))
}

func (e Entry) judge(c Candidate) Verdict {
	agrees := e.agrees(c)
	switch {
	case c.Content == Unseen && c.SameID && agrees && !c.Taken:
		return SameWork
	case c.Content == Unseen:
		return Unsure
	case c.Taken:
		// The server lists both, so they are one only if nothing tells them apart.
		return verdictIf(c.Content >= Restamped && (agrees || e.FileNamed), SameWork)
	case c.Content == Identical, c.Content == Restamped && !c.SameID:
		return SameWork
	case c.SameID && e.Reissue && c.Content == Unrelated:
		return NewWork
	case c.SameID:
		return verdictIf(c.Content >= Revised || agrees || e.extends(c), Replaced)
	case c.Content == Revised, c.Content == Unrelated && c.Readdressed && !e.Reissue:
		return verdictIf(e.Prove(c.Names), Replaced)
	}
	return verdictIf(c.Content == Incomparable && e.Prove(c.Names), SameWork)
}

func verdictIf(fits bool, v Verdict) Verdict {
	if fits {
		return v
	}
	return NewWork
}
