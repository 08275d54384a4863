package pagecache

const waitingNote = "waiting" + lastSuffix

// Waiting returns a feed's note of the stories that wait for a later edition, or "".
func (p *Pages) Waiting() string { return p.note(waitingNote) }

// SetWaiting records that note. "" forgets it.
func (p *Pages) SetWaiting(note string) error { return p.setNote(waitingNote, note) }
