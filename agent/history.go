package agent

import (
	"bytes"
	"encoding/json"
	"time"

	"readersync/feeds"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// history is each source's last result. It is a plain file, not a table of
// state.db, so that `status` can read it during a pass. Losing it only makes
// every source due.
type history struct {
	LastPass time.Time         `json:"lastPass,omitzero"`
	Sources  map[string]result `json:"sources"`
	// stored is the file as it was read.
	stored []byte
}

type result struct {
	SourceReport
	Kind string `json:"kind,omitempty"`
	// Parent is the id of the catalog that names the source.
	Parent string `json:"parent,omitempty"`
	// Settings is a short digest: when it changes, the source is due at once.
	Settings string `json:"settings"`

	Attempted time.Time `json:"attempted,omitzero"`
	Fetched   time.Time `json:"fetched,omitzero"`
	// Failures counts passes in a row that failed wholly or in part, and Retry
	// takes the schedule's place after one.
	Failures int       `json:"failures,omitempty"`
	Retry    time.Time `json:"retry,omitzero"`
	// Unreadable is set when the source failed as a whole.
	Unreadable bool `json:"unreadable,omitempty"`
	Gone       bool `json:"gone,omitempty"`
	// NotBefore comes from Cache-Control or Retry-After.
	NotBefore time.Time   `json:"notBefore,omitzero"`
	Hints     feeds.Hints `json:"hints,omitzero"`
	// Next is for `status`, which does not know the settings of a source on a remote list.
	Next time.Time `json:"next,omitzero"`
}

func readHistory(state *safefile.Volume) history {
	var h history
	data, err := state.ReadFile(layout.History)
	if err != nil || json.Unmarshal(data, &h) != nil {
		h = history{}
	}
	h.stored = data
	if h.Sources == nil {
		h.Sources = map[string]result{}
	}
	return h
}

func (h history) write(state *safefile.Volume) error {
	data, err := json.Marshal(h)
	if err != nil || bytes.Equal(data, h.stored) {
		return err
	}
	return state.WriteFile(layout.History, data)
}
