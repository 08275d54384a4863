package supervisor

// LastGood is the path of the copy of the last OPML file that could be used.
func (p Private) LastGood() string { return p.path(lastGoodName) }
