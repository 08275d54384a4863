package opds

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/url"
	"slices"

	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

type jsonPublication struct {
	Metadata jsonMetadata
	Links    many[jsonLink]
	Images   many[jsonLink]
}

type jsonMetadata struct {
	Identifier, Title, Description, Published, Modified, NumberOfItems text

	Author, Subject, Language texts
	BelongsTo                 struct{ Series many[jsonSeries] }
}

// jsonSeries is a name, or an object with a name and a position.
type jsonSeries struct{ name, position text }

func (s *jsonSeries) UnmarshalJSON(data []byte) error {
	var placed struct{ Position text }
	_ = json.Unmarshal(data, &placed)
	s.position = placed.Position
	return s.name.UnmarshalJSON(data)
}

type jsonLink struct {
	Href, Type string
	Title      text
	Rel        texts
	Templated  bool
	Size       text
	Width      float64
	Properties struct {
		NumberOfItems       text
		Price               struct{ Value, Currency text }
		Availability        struct{ State string }
		IndirectAcquisition many[step]
	}
}

func (l jsonLink) wire(base *url.URL) wireLink {
	link := wireLink{
		Acquisition: Acquisition{
			Rel:          relation(l.Rel),
			Type:         l.Type,
			Length:       number(string(l.Size)),
			price:        price(string(l.Properties.Price.Value), string(l.Properties.Price.Currency)),
			availability: l.Properties.Availability.State,
			indirect:     l.Properties.IndirectAcquisition,
		},
		title: string(l.Title),
		count: count(string(l.Properties.NumberOfItems)),
	}
	href := l.Href
	if l.Templated && link.Rel != "search" {
		href, _ = expand(href, Selection{})
	}
	link.URL = xmlscan.Resolve(base, href)
	return link
}

// many is an array, or one item that stands for an array of one.
type many[T any] []T

func (m *many[T]) UnmarshalJSON(data []byte) error {
	// The syntax has been checked, and what has another shape stays empty.
	if data[0] == '[' {
		_ = json.Unmarshal(data, (*[]T)(m))
	} else if data[0] != 'n' {
		*m = make([]T, 1)
		_ = json.Unmarshal(data, &(*m)[0])
	}
	return nil
}

// text is a string, a number, a map of languages, or an object whose name is one of these.
type text string

func (t *text) UnmarshalJSON(data []byte) error {
	var s string
	switch data[0] {
	case '"':
		_ = json.Unmarshal(data, &s)
	case '{':
		var named struct{ Name json.RawMessage }
		if _ = json.Unmarshal(data, &named); named.Name != nil {
			data = named.Name
		}
		if json.Unmarshal(data, &s) != nil {
			s = inEnglish(data)
		}
	case '[', 'n', 't', 'f':
	default:
		s = string(data)
	}
	*t = text(textenc.Line(s))
	return nil
}

// inEnglish picks from a map of languages: English, else the first by code.
func inEnglish(data []byte) string {
	var byLanguage map[string]string
	if _ = json.Unmarshal(data, &byLanguage); len(byLanguage) == 0 {
		return ""
	}
	return cmp.Or(byLanguage["en"], byLanguage[slices.Min(slices.Collect(maps.Keys(byLanguage)))])
}

// texts is a text or an array of them.
type texts []string

func (t *texts) UnmarshalJSON(data []byte) error {
	var items many[text]
	err := items.UnmarshalJSON(data)
	for _, item := range items {
		*t = append(*t, string(item))
	}
	return err
}

func (t texts) first() string { return cmp.Or(t...) }
