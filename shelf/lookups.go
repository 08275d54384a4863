package shelf

// lookups find a book by something other than its entry's id. Each is built
// when it is first needed, so a pass with nothing new builds none.
type lookups struct{}
