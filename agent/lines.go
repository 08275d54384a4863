package agent

// line is what a pass has made of an unsorted line. The pass's mutex guards it.
type line int

const (
	undecidedLine line = iota
	articleLine
	bookLine
	putOffLine // The edition is full, so it waits for the next pass.
)
