package shelf

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"readersync/devices"
)

// readingTime is how long an edition that is being read outlasts `keep`.
const readingTime = 14 * 24 * time.Hour

// ExpireEditions applies `keep` in a pass that made no edition.
func (s *Shelf) ExpireEditions(paper Paper) {
	editions, err := s.editionsOf(paper)
	if reportOutcome(paper.Report, paper.Name, err) && len(editions) > 0 {
		// The newest one's record stays, even if its file is gone: the next name follows from it.
		s.expireEditions(paper, editions[1:], int(cmp.Or(paper.Keep, defaultKeep))-s.present(editions[0].record))
	}
}

func (s *Shelf) expireEditions(paper Paper, editions []keyed, keep int) {
	past := s.beyond(editions, keep)
	reportOutcome(paper.Report, paper.Name, s.noteExpiry(editions, past))
	deleted := slices.DeleteFunc(slices.Clone(editions), func(k keyed) bool { return s.present(k.record) > 0 })
	s.remove(append(past, deleted...), paper.Report, func(string, error) {})
}

// noteExpiry records when each opened edition was first seen past `keep`, and
// forgets that of one which is within it again.
func (s *Shelf) noteExpiry(editions, past []keyed) (err error) {
	isPast := map[string]bool{}
	for _, k := range past {
		isPast[k.key] = true
	}
	now := s.options.Now()
	for _, k := range editions {
		var since int64
		if isPast[k.key] && s.device.Reading(s.library, k.Files[0].path()) == devices.Started {
			if since = k.Expired; !isCredible(since, now) {
				since = now.Unix()
			}
		}
		if since != k.Expired && !s.options.ReadOnly {
			k.Expired = since
			err = errors.Join(err, s.commitOne(change{Key: k.key, Record: &k.record}))
		}
	}
	return err
}

// isCredible is false for no time, and for one read off a clock that was wrong.
func isCredible(unix int64, now time.Time) bool {
	return time.Unix(unix, 0).Year() >= earliestSaneYear && unix <= now.Unix()
}

// mayGoOpened reports whether a record that is to be removed is that of an
// edition which the owner is done with. One with their notes is an error.
func (s *Shelf) mayGoOpened(k keyed) (bool, error) {
	if !strings.HasPrefix(k.key, editionPrefix) || s.present(k.record) == 0 {
		return false, nil
	}
	progress, now := devices.ProgressOf(s.device, k.Files[0].path()), s.options.Now()
	if progress.Annotated {
		return false, errBeingRead
	}
	return progress.Finished || isCredible(k.Expired, now) && now.Sub(time.Unix(k.Expired, 0)) >= readingTime, nil
}
