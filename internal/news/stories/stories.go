// Package stories tells a feed's new stories from those already delivered.
//
// No single field can: guids are reused, shared and regenerated, links change,
// and texts are corrected. So a story leaves several marks, each a digest of
// fields that together identify it, and it is old if any of them is known.
package stories

import (
	"hash/fnv"
	"io"
	"strings"
	"time"
	"unicode"

	"readersync/internal/identity"
	"readersync/internal/scan/textenc"
)

// Story is what identifies one item of a feed.
type Story struct {
	// Index is its place in the document.
	Index int
	Date  time.Time

	guid, link, title, text uint64
	// keylessLink is link with whatever looks like a key blanked.
	keylessLink uint64
	// path is link without its host, and prose is text without any copy of the title.
	path, prose uint64
	// particulars are the numbers in its title, and its pictures and other files.
	particulars uint64
	longText    bool
	// A guid, a link or a text that several items share identifies none of them.
	ownGUID, ownLink, ownText bool
	// relinked is set when the feed has linked to the same page before.
	relinked bool
}

// Fields are an item's as its feed gives them. Body is HTML.
type Fields struct {
	GUID, Link, Title, Body string
	// File is the address of its first enclosure.
	File string
	Date time.Time
}

// New digests an item.
func New(index int, f Fields) Story {
	// Markup varies with advertisements and counters, but where there is
	// little text the picture is the story.
	const littleText = 200
	text := textenc.Plain(f.Body)
	long := len(text) >= littleText
	if !long {
		text = f.Body
	}
	link := identity.Link(f.Link)
	return Story{
		path: digest(link[max(strings.IndexAny(link, "/?"), 0):]), prose: digest(strings.Replace(text, f.Title, "", 1)),
		Index: index, Date: f.Date, guid: digest(f.GUID), title: digest(f.Title), text: digest(text), longText: long,
		particulars: digest(particularsOf(f)), link: digest(link), keylessLink: digest(identity.KeylessLink(f.Link)),
	}
}

func particularsOf(f Fields) string {
	found := strings.Join(strings.FieldsFunc(f.Title, func(r rune) bool { return !unicode.IsDigit(r) }), " ") + " " + f.File
	if _, rest, hasPicture := strings.Cut(f.Body, "src="); hasPicture {
		found += rest[:max(strings.IndexAny(rest, " >"), 0)]
	}
	return found
}

// digest is zero for no text.
func digest(text string) uint64 {
	if text = strings.TrimSpace(text); text == "" {
		return 0
	}
	sum := fnv.New64a()
	_, _ = io.WriteString(sum, text)
	return sum.Sum64()
}

// Distinct drops exact repeats from one document's stories, and notes which
// guids, links and texts are shared. The other functions need that done first.
func Distinct(all []Story) []Story {
	whole, guids, links, texts := map[uint64]bool{}, map[uint64]int{}, map[uint64]int{}, map[uint64]int{}
	distinct := all[:0]
	for _, s := range all {
		if !whole[s.wholeMark()] {
			whole[s.wholeMark()] = true
			guids[s.guid]++
			links[s.link]++
			texts[s.prose]++
			distinct = append(distinct, s)
		}
	}
	for i := range distinct {
		s := &distinct[i]
		s.ownGUID, s.ownLink = s.guid != 0 && guids[s.guid] == 1, s.link != 0 && links[s.link] == 1
		s.ownText = s.longText && texts[s.prose] == 1
	}
	return distinct
}

// Sift returns the stories of which told has no sign, and the marks by which
// the others go on being known: as printed if they were, and else as passed over.
func Sift(all []Story, told Marks) (fresh []Story, old Marks) {
	known := told.set()
	old = Marks{}.with(mark(keysKept))
	for _, s := range all {
		signs := append(s.signs(), s.redatedSigns()...)
		if !known[mark(keysKept)] {
			signs = append(signs, s.keylessSigns()...)
		}
		switch {
		case known.hasAny(signs, printed):
			old = old.withStory(s, printed)
		case known.hasAny(signs, passedOver):
			old = old.withStory(s, passedOver)
		default:
			s.relinked = known[s.linkMark()] || known[s.linkMark()^passedOver]
			fresh = append(fresh, s)
		}
	}
	return fresh, old
}
