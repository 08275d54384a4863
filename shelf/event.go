package shelf

// EventKind says what happened to a book or an edition.
type EventKind int

// The kinds of event.
const (
	Added EventKind = iota
	Updated
	Removed
	// Skipped is an item left out on purpose; Failed is one to be tried again.
	Skipped
	Failed
	// Noted is something that the owner should know, and that counts as nothing.
	Noted
	Progress
)

// Event is one thing that happened. Events come from several goroutines.
type Event struct {
	Kind  EventKind
	Title string
	// Name is the file's name in the library, once it has one.
	Name string
	// Text gives the cause and the next step.
	Text string
	// Cause is the error that Text comes from, if one does.
	Cause error
	// Done and Total count bytes of progress; Total is -1 if unknown.
	Done, Total int64
	// Item is which of its source's downloads this is, of Items known so far.
	Item, Items int
}
