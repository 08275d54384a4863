package feeds

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"

	"readersync/internal/scan/jsonscan"
	"readersync/internal/scan/xmlscan"
)

const warnBadJSON = "the feed is not valid JSON, so stories may be missing; tell its publisher"

// peekJSON says whether text starts as a JSON object, and returns all of it.
func peekJSON(text io.Reader) (io.Reader, bool) {
	buffered := bufio.NewReader(text)
	// An error is not lost here: the decoding reader gives it again.
	head, _ := buffered.Peek(buffered.Size())
	return buffered, bytes.HasPrefix(bytes.TrimSpace(head), []byte("{"))
}

// jsonReader reads JSON Feed 1 and 1.1.
type jsonReader struct {
	*output
	scanner *jsonscan.Scanner
	authors []string
	isFeed  bool
}

func readJSON(document io.Reader, out *output) error {
	r := jsonReader{output: out, scanner: jsonscan.New(document)}
	err := r.scanner.Object(r.member)
	cut, invalid := errors.Is(err, jsonscan.ErrCut), errors.Is(err, jsonscan.ErrSyntax)
	switch {
	case err != nil && !cut && !invalid:
		return err
	case !r.isFeed:
		return notAFeed("some other kind of JSON")
	case cut:
		r.warnTruncated()
	case invalid:
		r.warn(warnBadJSON)
	}
	return nil
}

func (r *jsonReader) member(key string) (err error) {
	var value scalar
	switch strings.ToLower(key) {
	case "items":
		r.isFeed = true
		return r.scanner.Array(r.item)
	case "version":
		err = decode(r, &value)
		r.isFeed = r.isFeed || strings.Contains(string(value), "jsonfeed")
	case "title":
		err = decode(r, &value)
		r.feed.Title = jsonTitle(value)
	case "home_page_url":
		if err = decode(r, &value); len(value) <= maxLine {
			r.feed.URL = r.resolve(value)
		}
	case "language":
		err = decode(r, &value)
		r.feed.Language = languageTag(string(value))
	case "author", "authors":
		var authors capped[jsonAuthor]
		err = decode(r, &authors)
		r.authors = addAuthors(r.authors, authors)
	default:
		err = r.scanner.Skip()
	}
	return err
}

// decode reads the next value into v, as far as its shape fits.
func decode[T any](r *jsonReader, v *T) error {
	raw, err := r.scanner.Raw()
	switch {
	case err != nil:
	case raw == nil:
		r.warn(xmlscan.ErrTooLarge.Error())
	case errors.As(json.Unmarshal(raw, v), new(*json.SyntaxError)):
		r.warn(warnBadJSON)
	}
	return err
}

type jsonItem struct {
	ID, URL, Title, Summary, Image, Language scalar

	ExternalURL scalar `json:"external_url"`
	HTML        string `json:"content_html"`
	Text        string `json:"content_text"`
	Banner      scalar `json:"banner_image"`
	Published   scalar `json:"date_published"`
	Modified    scalar `json:"date_modified"`

	Author, Authors capped[jsonAuthor]
	Tags            capped[scalar]
	Attachments     capped[struct {
		URL, Title scalar
		Type       scalar `json:"mime_type"`
		Size       scalar `json:"size_in_bytes"`
	}]
}

func (r *jsonReader) item() error {
	var j jsonItem
	if err := decode(r, &j); err != nil {
		return err
	}
	item := Item{
		GUID:     strings.TrimSpace(string(j.ID)),
		Title:    jsonTitle(j.Title),
		URL:      r.resolve(cmp.Or(j.URL, j.ExternalURL)),
		External: r.resolve(j.ExternalURL),
		Authors:  addAuthors(nil, append(j.Authors, j.Author...)),
		Summary:  text{string(j.Summary), strings.Contains(string(j.Summary), "</")}.html(),
		Content:  strings.TrimSpace(j.HTML),
		Language: languageTag(string(j.Language)),
	}
	if item.Content == "" {
		item.Content = text{value: j.Text}.html()
	}
	if item.URL == "" && isWebAddress(item.GUID) {
		item.URL = item.GUID
	}
	if len(item.Authors) == 0 {
		item.Authors = slices.Clone(r.authors)
	}
	setDate(&item.Published, string(j.Published))
	setDate(&item.Updated, string(j.Modified))
	for _, tag := range j.Tags {
		item.Categories = addName(item.Categories, string(tag))
	}
	item.addPicture(r.resolve(cmp.Or(j.Image, j.Banner)), "")
	for _, a := range j.Attachments {
		item.attach(r.resolve(a.URL), string(a.Type), string(a.Size), jsonTitle(a.Title))
	}
	return r.emit(item)
}

func (r *jsonReader) resolve(link scalar) string { return xmlscan.Resolve(r.base, string(link)) }

// jsonTitle is plain by the specification, but templates escape it all the same.
func jsonTitle(title scalar) string {
	return text{string(title), hasReference(string(title))}.line()
}

// scalar is a string, or a number as it was written. Any other value leaves it empty.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return json.Unmarshal(data, (*string)(s))
	}
	if data[0] == '-' || data[0] >= '0' && data[0] <= '9' {
		*s = scalar(data)
	}
	return nil
}

// jsonAuthor is an object with a name, or a bare name.
type jsonAuthor struct{ Name scalar }

func (a *jsonAuthor) UnmarshalJSON(data []byte) error {
	type object jsonAuthor
	if data[0] == '{' {
		return json.Unmarshal(data, (*object)(a))
	}
	return a.Name.UnmarshalJSON(data)
}

func addAuthors(names []string, authors []jsonAuthor) []string {
	for _, author := range authors {
		names = addName(names, string(author.Name))
	}
	return names
}

// capped is the first items of an array, or a lone item.
type capped[T any] []T

func (l *capped[T]) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	if data[0] == '[' {
		_, _ = decoder.Token() // The bracket.
	}
	for len(*l) < maxListed && decoder.More() {
		var item T
		_ = decoder.Decode(&item) // One of the wrong shape stays empty.
		*l = append(*l, item)
	}
	return nil
}
