// Package stories tells a feed's new stories from those already delivered.
//
// No single field can: guids are reused, shared and regenerated, links change,
// and texts are corrected. So a story leaves several marks, each a digest of
// fields that together identify it, and it is old if any of them is known.
package stories

import (
	"encoding/binary"
	"hash/fnv"
	"io"
	"net/url"
	"strings"
	"time"

	"readersync/internal/scan/textenc"
	"readersync/internal/web/secret"
)

// Story is what identifies one item of a feed.
type Story struct {
	// Index is its place in the document.
	Index int
	Date  time.Time

	guid, link, title, text uint64
	// A guid or a link that several items share identifies none of them.
	ownGUID, ownLink bool
}

// Fields are an item's as its feed gives them. Body is HTML.
type Fields struct {
	GUID, Link, Title, Body string
	Date                    time.Time
}

// New digests an item.
func New(index int, f Fields) Story {
	// Markup varies with advertisements and counters, but where there is
	// little text the picture is the story.
	const littleText = 200
	text := textenc.Plain(f.Body)
	if len(text) < littleText {
		text = f.Body
	}
	return Story{Index: index, Date: f.Date, guid: digest(f.GUID), link: digest(bareLink(f.Link)), title: digest(f.Title), text: digest(text)}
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

// bareLink drops what differs between two links to one page.
func bareLink(link string) string {
	full, err := url.Parse(link)
	if err != nil || full.Host == "" {
		return link
	}
	u, err := url.Parse(secret.Identity(link))
	if err != nil {
		return link
	}
	query := u.Query()
	for name := range query {
		if strings.HasPrefix(name, "utm_") {
			delete(query, name)
		}
	}
	return strings.TrimPrefix(u.Host, "www.") + strings.TrimSuffix(u.Path, "/") + "?" + query.Encode() + "#" + full.Fragment
}

// Distinct drops exact repeats from one document's stories, and notes which
// guids and links are shared. The other functions need that done first.
func Distinct(all []Story) []Story {
	whole, guids, links := map[uint64]bool{}, map[uint64]int{}, map[uint64]int{}
	distinct := all[:0]
	for _, s := range all {
		if !whole[s.wholeMark()] {
			whole[s.wholeMark()] = true
			guids[s.guid]++
			links[s.link]++
			distinct = append(distinct, s)
		}
	}
	for i := range distinct {
		s := &distinct[i]
		s.ownGUID, s.ownLink = s.guid != 0 && guids[s.guid] == 1, s.link != 0 && links[s.link] == 1
	}
	return distinct
}

// The kinds of mark. They are stored, so their meaning cannot change.
const (
	byWhole byte = iota + 1
	byLink
	byGUIDAndLink
	byGUIDAndTitle
	byGUIDAndText
	byLinkTitleAndDate
	byTitleTextAndDate
)

func mark(kind byte, parts ...uint64) uint64 {
	data := append(make([]byte, 0, 32), kind)
	for _, part := range parts {
		data = binary.LittleEndian.AppendUint64(data, part)
	}
	sum := fnv.New64a()
	_, _ = sum.Write(data)
	return sum.Sum64()
}

func (s Story) wholeMark() uint64 {
	if s.link == 0 && s.text == 0 {
		return mark(byWhole, s.guid, s.title) // A bare headline may well recur.
	}
	return mark(byWhole, s.link, s.title, s.text)
}

func (s Story) linkMark() uint64 { return mark(byLink, s.link) }

// signs are the marks that show the story to be old in its own feed.
func (s Story) signs() []uint64 {
	signs := append(make([]uint64, 0, 7), s.wholeMark())
	if s.ownGUID {
		signs = append(signs, mark(byGUIDAndLink, s.guid, s.link), mark(byGUIDAndTitle, s.guid, s.title))
		if s.text != 0 {
			signs = append(signs, mark(byGUIDAndText, s.guid, s.text))
		}
	} else if s.ownLink {
		signs = append(signs, s.linkMark())
	}
	if date := uint64(s.Date.Unix()); !s.Date.IsZero() {
		if s.ownLink {
			signs = append(signs, mark(byLinkTitleAndDate, s.link, s.title, date))
		}
		if s.text != 0 {
			signs = append(signs, mark(byTitleTextAndDate, s.title, s.text, date))
		}
	}
	return signs
}

// Fresh returns the stories of which told has no sign.
func Fresh(all []Story, told Marks) []Story {
	known := told.set()
	var fresh []Story
	for _, s := range all {
		if !known.hasAny(s.signs()) {
			// A page that the feed announces anew, such as the day's weather,
			// is not the story that another feed once linked there.
			s.ownLink = s.ownLink && !known[s.linkMark()]
			fresh = append(fresh, s)
		}
	}
	return fresh
}

// Untold returns the stories that are not among another feed's marks.
func Untold(fresh []Story, other Marks) []Story {
	if len(fresh) == 0 {
		return nil
	}
	known := other.set()
	var untold []Story
	for _, s := range fresh {
		// Guids such as "1" recur between feeds, so the title must agree too.
		sameGUID := s.ownGUID && s.title != 0 && known[mark(byGUIDAndTitle, s.guid, s.title)]
		sameLink := s.ownLink && known[s.linkMark()]
		if !sameGUID && !sameLink && !known[s.wholeMark()] {
			untold = append(untold, s)
		}
	}
	return untold
}
