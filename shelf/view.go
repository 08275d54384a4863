package shelf

import "readersync/opds"

// view is the shelf as one source sees it.
type view struct {
	*Shelf
	source      Source
	server      string
	known       knownSource
	preferences opds.Preferences
	offered     *offeredNotes
}

func (s *Shelf) viewOf(source Source) (v *view, err error) {
	v = &view{
		Shelf: s, source: source, server: serverOf(source.Source),
		preferences: opds.Preferences{Formats: s.acceptedFormats(source.Settings), Borrow: source.Borrow, Samples: source.Samples},
	}
	if v.known = s.lookups.unsaved[source.ID]; s.lookups.unsaved == nil {
		v.known, _, err = sources.Load(s.db, source.ID)
	}
	return v, err
}

func (v *view) tell(kind EventKind, title string, cause error) {
	v.source.Report(Event{Kind: kind, Title: title, Text: cause.Error(), Cause: cause})
}

// tellOf reports why an entry is not on the reader as it is on the server, and keeps that for List.
func (v *view) tellOf(e entry, state State, cause error) {
	v.offered.noteOutcome(e, state, cause)
	if state == StateFailed {
		v.tell(Failed, e.Title, cause)
	} else {
		v.tell(Skipped, e.Title, cause)
	}
}

func (v *view) clean(text string) string {
	if v.source.Clean == nil {
		return text
	}
	return v.source.Clean(text)
}

// mayShare keeps the books of two listed servers apart. What is asked for by its address may be any book.
func (v *view) mayShare(known record) bool {
	_, own := known.Sources[v.source.ID]
	return own || v.source.FileNamed || v.isUnlistedFetch() || known.Server == v.server || !v.listedByOther(known)
}

func (v *view) isUnlistedFetch() bool { return v.source.ByHand && !v.options.Configured(v.source.ID) }

func (v *view) listedByOther(known record) bool { return v.anyOther(known, v.surelyListed) }

// claimedByOther also counts the sources that may be in a part of the OPML file that cannot be read.
func (v *view) claimedByOther(known record) bool { return v.anyOther(known, v.options.Configured) }

func (v *view) anyOther(known record, counts func(sourceID string) bool) bool {
	for id := range known.Sources {
		if id != v.source.ID && counts(id) {
			return true
		}
	}
	return false
}
