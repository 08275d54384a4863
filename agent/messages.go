package agent

import (
	"strings"
	"sync"

	"readersync/internal/plain"
	"readersync/internal/web/secret"
)

// messages is all that a pass says while it runs.
type messages struct {
	secrets secret.Redactor

	mu       sync.Mutex
	observer func(Event)
	warnings []string
}

// sentence is the last gate before a problem reaches a person or a file.
func (m *messages) sentence(text string) string {
	return strings.TrimRight(m.clean(text), ". ") + "."
}

func (m *messages) clean(text string) string { return m.secrets.Text(plain.Line(text)) }

// observe passes on an event whose text holds no secret.
func (m *messages) observe(e Event) {
	if m.observer != nil {
		m.observer(e)
	}
}

func (m *messages) warn(text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.warnings = append(m.warnings, m.sentence(text))
	m.observe(Event{Kind: Problem, Text: m.sentence(text)})
}
