package config

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
)

func parseHistory(text string) (string, error) {
	if _, err := hex.DecodeString(text); err != nil || text != "" && len(text) != len(digest("")) {
		return "", errors.New("is not a source's id; copy one from readersync check --json, or delete the attribute")
	}
	return strings.ToLower(text), nil
}

// carryHistories gives each source with `history` the ID that it names. A
// source that is now listed at the old address becomes a new one.
func (l *loader) carryHistories() {
	sources, heirs := l.config.Sources, map[string]*Source{}
	for i := range sources {
		switch s := &sources[i]; {
		case s.History == "":
		case heirs[s.History] != nil:
			l.report(Problem{File: s.File, Line: s.Line, Source: s.Name,
				Text: fmt.Sprintf("history is ignored, because %q has the same; delete it here", heirs[s.History].Name)})
		default:
			s.ID, heirs[s.History] = s.History, s
		}
	}
	for i := range sources {
		for s := &sources[i]; heirs[s.ID] != nil && heirs[s.ID] != s; {
			s.ID = digest(s.ID)
		}
	}
}
