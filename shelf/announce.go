package shelf

import "errors"

// reportNumbered tells how far the source's downloads have come.
func (r *run) reportNumbered(e Event) {
	e.Item, e.Items = int(r.finished.Load()), int(r.started.Load())+r.large.count()
	if e.Kind == Progress {
		e.Item++
	} else {
		e.Item = int(r.announced.Add(1)) // A batch is reported at once, when all of it has finished.
	}
	e.Item = min(max(e.Item, 1), e.Items)
	r.source.Report(e)
}

// announce reports a change's files once it is committed.
func (r *run) announce(e entry, arrivals []arrival, superseding bool, warnings []string) func(error) {
	return func(err error) {
		if !reportOutcome(r.source.Report, e.Title, err) {
			r.offered.noteOutcome(e, StateFailed, err)
			return
		}
		for _, a := range arrivals {
			kind := Added
			if a.Replaces != nil || superseding {
				kind = Updated
			}
			r.reportNumbered(Event{Kind: kind, Title: e.Title, Name: a.File.Name})
		}
		for _, warning := range warnings {
			r.source.Report(Event{Kind: Noted, Title: e.Title, Text: warning})
		}
	}
}

// reportOutcome tells of a commit's trouble, and returns whether its files moved.
func reportOutcome(report func(Event), title string, err error) bool {
	switch {
	case err == nil:
		return true
	case errors.As(err, new(deviceError)):
		report(Event{Kind: Noted, Title: title, Text: "the reader's own library could not be updated: " + err.Error(), Cause: err})
		return true
	case isOwnersChoice(err):
		report(Event{Kind: Skipped, Title: title, Text: err.Error() + ", so it stays as it is", Cause: err})
	default:
		report(Event{Kind: Failed, Title: title, Text: err.Error(), Cause: err})
	}
	return false
}
