package ui

import (
	"errors"
	"path"
	"strings"
	"time"

	"readersync/internal/config"
	"readersync/internal/ebook/format"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
)

// clean is the gate for text from a server or an OPML file.
func (s *Server) clean(text string) string { return s.secrets.Text(plain.Line(text)) }

// content is clean for a title or a name, which no guess at a key may change.
func (s *Server) content(text string) string { return s.secrets.Content(plain.Line(text)) }

func (s *Server) explain(err error) string {
	if errors.Is(err, config.ErrMissing) {
		return "There is nothing to sync yet; add a catalog or a feed first."
	}
	return s.advise(err.Error(), advice.Of(err))
}

// explainField lets a field's label stand in for its attribute's name.
func (s *Server) explainField(attribute string, err error) string {
	return s.advise(strings.TrimPrefix(err.Error(), attribute+"="), advice.Of(err))
}

// sentence makes one of the engine's clauses stand alone.
func (s *Server) sentence(text string) string {
	text = s.clean(text)
	// A host, a file, an attribute or the product keeps its spelling.
	first, _, _ := strings.Cut(text, " ")
	if first != "" && first != "readersync" && strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	if text == "" || strings.HasSuffix(text, ".") || strings.HasSuffix(text, "?") {
		return text
	}
	return text + "."
}

func (s *Server) ago(t time.Time) string {
	const day = 24 * time.Hour
	switch since := s.options.Agent.Now().Sub(t); {
	case since < -time.Minute, since >= 14*day:
		return "on " + t.Local().Format("2 January 2006")
	case since < time.Minute:
		return "just now"
	case since < time.Hour:
		return plain.Count(int(since/time.Minute), "minute") + " ago"
	case since < 2*day:
		return plain.Count(int(since/time.Hour), "hour") + " ago"
	default:
		return plain.Count(int(since/day), "day") + " ago"
	}
}

// titleOf is a file's name without its folders and its format.
func titleOf(name string) string {
	if kind := format.FromName(name); kind != "" {
		name = strings.TrimSuffix(name, kind.Ext())
	}
	return path.Base(name)
}

func quoted(name string) string { return "“" + name + "”" }
