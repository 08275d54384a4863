package stories

import (
	"encoding/binary"
	"hash/fnv"
)

// The kinds of mark. They are stored, so their meaning cannot change.
const (
	byWhole byte = iota + 1
	byLink
	byGUIDAndLink
	byGUIDAndTitle
	byGUIDAndText
	byLinkTitleAndDate
	byTitleTextAndDate
	byLinkTextAndDate
	byLinkAndLongText
	byLongTextAndDate
	// keysKept is a record's mark, not a story's. A record without it knows
	// links only with their keys blanked.
	keysKept
	byPathTitleAndDate
	byLongTextAndDay
)

// What became of a story is folded into its marks. Only its own feed heeds
// those of one that was passed over, so another feed can still deliver it.
const (
	printed    uint64 = 0
	passedOver uint64 = 0x9e3779b97f4a7c15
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

func (s Story) keylessWholeMark() uint64 {
	s.link = s.keylessLink
	return s.wholeMark()
}

func (s Story) linkMark() uint64 { return mark(byLink, s.link) }

// signs are the marks that show the story to be old in its own feed.
func (s Story) signs() []uint64 {
	signs := append(make([]uint64, 0, marksPerStory), s.wholeMark())
	add := func(applies bool, kind byte, parts ...uint64) {
		if applies {
			signs = append(signs, mark(kind, parts...))
		}
	}
	add(s.ownGUID && s.link != 0, byGUIDAndLink, s.guid, s.link)
	add(s.ownGUID, byGUIDAndTitle, s.guid, s.title)
	add(s.ownGUID && s.text != 0, byGUIDAndText, s.guid, s.text)
	add(!s.ownGUID && s.ownLink, byLink, s.link)
	date, dated := uint64(s.Date.Unix()), !s.Date.IsZero()
	add(dated && s.ownLink, byLinkTitleAndDate, s.link, s.title, date)
	// A site that moves takes its paths along.
	add(dated && s.ownLink && s.title != 0, byPathTitleAndDate, s.path, s.title, date)
	add(dated && s.text != 0, byTitleTextAndDate, s.title, s.text, date)
	// A corrected headline often takes the guid, the link or the date with it.
	add(dated && s.ownLink && !s.ownText, byLinkTextAndDate, s.link, s.prose, date)
	add(s.ownLink && s.ownText, byLinkAndLongText, s.link, s.prose)
	add(dated && s.ownText, byLongTextAndDate, s.prose, date)
	if dated && s.ownText {
		signs = append(signs, s.dayMark(0))
	}
	if !dated && !s.ownGUID && s.text != 0 && s.keylessLink != s.link {
		signs = append(signs, s.keylessWholeMark()) // Nothing else outlasts a renewed key.
	}
	return signs
}

// dayMark is of the day so many after the story's own. A series may repeat its
// text, but then not its numbers or its files, or not from one day to the next.
func (s Story) dayMark(days int64) uint64 {
	const day = 24 * 60 * 60
	return mark(byLongTextAndDay, s.prose, s.particulars, uint64(s.Date.Unix()/day+days))
}

// redatedSigns are those of the story as it was before a correction gave it a new headline, link and date.
func (s Story) redatedSigns() []uint64 {
	if s.Date.IsZero() || !s.ownText {
		return nil
	}
	return []uint64{s.dayMark(-1)}
}

// keylessSigns are those by which a record without keysKept knows the story.
// A blanked link alone is not among them, as it may be that of many stories.
func (s Story) keylessSigns() []uint64 {
	if s.keylessLink == s.link {
		return nil
	}
	s.link, s.ownLink = s.keylessLink, false
	return append(s.signs(), mark(byLinkTitleAndDate, s.link, s.title, uint64(s.Date.Unix())))
}

// sharedSigns are the marks that show another feed to have printed the story.
func (s Story) sharedSigns() []uint64 {
	signs := []uint64{s.wholeMark()}
	if s.keylessLink != s.link && s.text != 0 {
		signs = append(signs, s.keylessWholeMark())
	}
	// Guids such as "1" recur between feeds, so the title must agree too.
	if s.ownGUID && s.title != 0 {
		signs = append(signs, mark(byGUIDAndTitle, s.guid, s.title))
	}
	// A page that the feed announces anew, such as the day's weather, is not
	// the story that another feed once linked there.
	if s.ownLink && !s.relinked {
		signs = append(signs, s.linkMark())
	}
	return signs
}
