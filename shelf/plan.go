package shelf

import (
	"context"
	"maps"
	"slices"

	"readersync/internal/identity"
	"readersync/internal/storage/safefile"
	"readersync/opds"
)

// distinctSize is the length from which two books are not as long by chance, or by being made from one template.
const distinctSize = 16 << 10

// job is a book to download, or only a thumbnail if it has no offers.
type job struct {
	entry
	key    string
	record record
	offers []opds.Offer
	// candidates are the books that it may be, if record is a new one.
	candidates []candidate
	// askedAbout is the one whose validators were sent.
	askedAbout *candidate
	// bringBack is set when a file that the owner deleted is wanted again, and
	// improving when the offers are better formats than the one that is here.
	bringBack, improving bool
	// stem is the name for a new file; firstOfName says that no book listed
	// before it wants the same.
	stem        string
	firstOfName bool
}

func (j *job) isNew() bool { return len(j.record.Files) == 0 }

// plan decides what one listed book needs. Its error is the storage's.
func (r *run) plan(ctx context.Context, e entry) error {
	offers, unavailable := opds.Choose(e.Entry, r.preferences)
	return r.planOffers(ctx, e, offers, unavailable)
}

func (r *run) planOffers(ctx context.Context, e entry, offers []opds.Offer, unavailable error) error {
	found, fresh, err := r.matches.byID(e)
	if err != nil {
		return err
	}
	j := &job{entry: e, offers: offers}
	for _, c := range found {
		switch twin := c.Sources[r.source.ID].Twins[e.id] == e.namesDigest(); {
		case twin && c.Taken:
			r.matches.addTwin(e, c)
			return nil
		case twin && r.round() == listingRound:
			r.doubtful.add(e, 0)
			return nil
		}
	}
	if verdict, c := r.matches.decide(e, found); verdict == identity.SameWork {
		switch sure, err := r.idSuffices(ctx, j, c); {
		case err != nil:
			return err
		case sure && r.takeOver(j, c):
			r.planKnown(ctx, j)
			return nil
		case r.round() == listingRound:
			r.doubtful.add(e, 0)
			return nil
		}
		j.offers = inFormatsOf(c.record, j.offers)
	}
	if unavailable != nil {
		r.tell(Skipped, e.Title, unavailable)
		return nil
	}
	j.key, j.record, j.candidates = fresh.key, fresh.record, found
	return r.planNew(ctx, j)
}

// takeOver makes a record the job's, unless another entry has got it first.
func (r *run) takeOver(j *job, c candidate) bool {
	_, claimed := c.Sources[r.source.ID]
	if !r.matches.take(j.entry, c.key, claimed) {
		return false
	}
	j.key, j.record, j.candidates = c.key, c.record, nil
	if absent := len(c.Files) - r.present(c.record); absent > 0 {
		wantedAgain := absent == len(c.Files) && (c.hadLeft(r.source.ID) || c.Held != nil) && !r.movedByOwner(c.Files[0])
		j.bringBack = r.source.ByHand || wantedAgain
	}
	return true
}

// listedRecord returns the job's record with what the source now says of the book.
func (r *run) listedRecord(j *job, listed version) record {
	next := j.record
	next.Sources = maps.Clone(next.Sources)
	if next.Sources == nil {
		next.Sources = map[string]claim{}
	}
	c := claim{version: listed, Named: j.namesDigest(), Twins: maps.Clone(next.Sources[r.source.ID].Twins)}
	if delete(c.Twins, j.id); j.id != keyEntryID(j.key) {
		c.Entry = j.id
	}
	next.Sources[r.source.ID] = c
	if j.isNew() || !r.source.FileNamed && (next.Server == r.server || !r.listedByOther(next)) {
		next.Title, next.Author, next.Series, next.Index = j.Title, firstAuthor(j.Authors), j.Series, j.Index
		next.Server, next.Link = r.server, linkDigest(j.entry)
	}
	if j.Subscription != "" && (next.Group == "" || !r.listedByOther(next) && next.Group != r.issueGroup(j.Subscription)) {
		next.Group, next.Rank = r.issueGroup(j.Subscription), issueRank(j.Book, r.options.Now())
	}
	// Nothing is to take away an issue or a file that the owner asked for.
	next.Kept = next.Kept || r.source.ByHand && (r.source.FileNamed || r.source.Pick != nil && j.Subscription != "")
	return next
}

func (r *run) planNew(ctx context.Context, j *job) (err error) {
	if r.failedBefore(ctx, j) {
		return nil
	}
	r.planName(j)
	if j.candidates, err = r.matches.withLookalikes(j.entry, j.candidates, j.title); err != nil {
		return err
	}
	inLibrary := adopter{r.view, j}
	sent := inLibrary.sentByCalibre()
	// Until the listing ends, another entry may yet prove to stand for a
	// candidate, and a namesake that is on its way may be this very book.
	if r.round() == listingRound && (len(j.candidates) > 0 || !j.firstOfName || sent != nil && !sent.sure) {
		r.doubtful.add(j.entry, 0)
		return nil
	}
	if inLibrary.preferFormatInLibrary(); r.matchByLength(j) {
		if j.bringBack {
			r.start(j, Added)
		} else {
			r.record(j, r.listedRecord(j, versionOf(j.Entry, j.offers)))
		}
		return nil
	}
	adopted, err := r.adoptWithoutDownload(j, sent)
	switch {
	case err != nil, adopted:
	case slices.ContainsFunc(j.candidates, func(c candidate) bool { return !c.Taken && (c.SameID || c.Prove(j.names())) }):
		r.start(j, Updated)
	default:
		r.start(j, Added)
	}
	return err
}

// adoptWithoutDownload records the copy that calibre sent, if there is one, or a file that is plainly the book.
func (r *run) adoptWithoutDownload(j *job, sent *sentCopy) (adopted bool, err error) {
	var found file
	if sent == nil {
		found, adopted, err = adopter{r.view, j}.adoptByLength()
	} else if found = ownersFile(sent.name); !r.matches.takenByOther(j.entry, sent.key) {
		j.key, j.record = sent.key, sent.record
		adopted, err = r.take(found.stem(), j.key)
	}
	if adopted {
		next := r.listedRecord(j, versionOf(j.Entry, j.offers))
		next.Files, next.Failure = []file{found}, nil
		r.matches.take(j.entry, j.key, false)
		r.record(j, next)
	}
	return adopted, err
}

// matchByLength spares a re-imported library its downloads, where the catalog gives lengths.
func (r *run) matchByLength(j *job) bool {
	offer := j.offers[0]
	if offer.Length < distinctSize || j.Subscription != "" {
		return false
	}
	var asLong []candidate
	for _, c := range j.candidates {
		if held := c.Files[0].servedContent(); !c.Taken && c.Prove(j.names()) && held.Size == offer.Length && held.Format == string(offer.Format) {
			c.Content = identity.Identical
			asLong = append(asLong, c)
		}
	}
	verdict, c := r.matches.decide(j.entry, asLong)
	return verdict == identity.SameWork && r.takeOver(j, c)
}

// planName gives the plain name to the first listed of two books with one
// title, whichever downloads faster.
func (r *run) planName(j *job) {
	j.stem = r.bookStem(r.source, j.Book)
	if j.firstOfName = true; r.options.ReadOnly {
		return
	}
	name := number(safefile.Fold(j.stem))
	if _, wanted := r.plannedNames[name]; !wanted {
		r.plannedNames[name] = j.number()
	}
	j.firstOfName = r.plannedNames[name] == j.number()
}

// start queues a download, which a dry run expects to end in an event of this kind.
func (r *run) start(j *job, kind EventKind) {
	if j.stem == "" {
		r.planName(j)
	}
	switch {
	case r.options.ReadOnly:
		r.source.Report(Event{Kind: kind, Title: j.Title})
	case r.mayWaitAsLarge(j.offers[0].Length):
		r.large.add(j.entry, j.offers[0].Length)
	default:
		r.started.Add(1)
		r.jobs <- j
	}
}

// record stores a job's record, moving no file.
func (r *run) record(j *job, next record) {
	if r.options.ReadOnly {
		return
	}
	title := j.Title
	r.batcher.queue <- batchItem{change: &change{Key: j.key, Record: &next, done: func(err error) {
		if err != nil {
			r.tell(Failed, title, err)
		}
	}}}
}
