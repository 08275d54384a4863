package shelf

import (
	"context"
	"slices"

	"readersync/internal/identity"
)

// idSuffices tells whether an entry can be taken for the book that has its id
// and its names. One that has changed may be a namesake which was given that
// id, and only the whole listing shows whether it has any.
func (r *run) idSuffices(ctx context.Context, j *job, c candidate) (bool, error) {
	recorded, offers := r.recordedVersion(c.record), inFormatsOf(c.record, j.offers)
	if c.Held != nil || c.Failure != nil || c.isOwners() || len(j.offers) == 0 || !r.versions.mayHaveChanged(j.entry, offers, recorded) {
		return true, nil
	}
	listing := r.round() == listingRound
	if r.source.Reissues || listing && r.present(c.record) > 0 || !listing && r.matches.hasOpenNamesake(j.entry) {
		return !r.versions.changed(ctx, j.entry, offers, recorded), nil
	}
	held, err := r.matches.withLookalikes(j.entry, nil, j.title)
	isNamesake := func(other candidate) bool { return other.key != c.key && !other.Taken && other.Agree(c.Names) }
	return !slices.ContainsFunc(held, isNamesake) || !r.versions.changed(ctx, j.entry, offers, recorded), err
}

// identify says what a download is, and gives the job the record of a work
// that is held. If another entry stands for that work, twin is set. With no
// books, the server has said that the file is the one that was asked about.
func (s *staging) identify(books []servedBook) (verdict identity.Verdict, twin bool, err error) {
	j := s.job
	if !j.isNew() {
		c := candidate{keyed: keyed{key: j.key, record: j.record}}
		c.SameID, c.Vouched, c.Content = true, true, s.likeness(c.record, books)
		verdict, _ = s.matches.decide(j.entry, []candidate{c})
		return verdict, false, nil
	}
	// Read before the candidates are, so that none is taken unseen.
	now := s.round()
	var among []candidate
	if len(books) == 0 {
		among = []candidate{*j.askedAbout}
		among[0].Vouched = true
	} else if among, err = s.matches.withLookalikes(j.entry, j.candidates, books[0].content.Bytes, books[0].content.Text); err != nil {
		return verdict, false, err
	}
	for i := range among {
		if among[i].Content = s.likeness(among[i].record, books); among[i].SameID && among[i].Agree(j.names()) {
			s.matches.noteDisputed(among[i].key)
		}
	}
	for {
		for i := range among {
			among[i].Taken = among[i].Taken || s.matches.takenByOther(j.entry, among[i].key)
		}
		verdict, c := s.matches.decide(j.entry, among)
		switch {
		case verdict == identity.NewWork:
			s.matches.take(j.entry, j.key, false)
			return verdict, false, nil
		case now == listingRound && !s.source.FileNamed:
			s.doubtful.add(j.entry, 0)
			return verdict, false, errPutOff
		case verdict == identity.Replaced && now != listingRound && now < replacingRound && s.matches.hasOpenNamesake(j.entry):
			s.replacing.add(j.entry, 0)
			return verdict, false, errPutOff
		case s.takeOver(j, c):
			return verdict, false, nil
		case c.Taken:
			s.matches.addTwin(j.entry, c)
			return verdict, true, nil
		}
	}
}
