package opds

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"readersync/internal/plain/advice"
	"readersync/internal/scan/sniff"
	"readersync/internal/scan/xmlscan"
)

var errNoSearch = advice.New(advice.ChoosePath, "the catalog offers no search", "choose a folder with path instead")

// search fills the first of a page's templates that takes all that is asked.
// Templates in the page come first, as a description costs a request.
func (f *fetcher) search(ctx context.Context, searches []Link, sel Selection) (Link, error) {
	failure := errNoSearch
	fill := func(template string) (string, bool) {
		address, unused := expand(template, sel)
		if unused != "" {
			failure = fmt.Errorf("the catalog cannot search by %s; search in another way", unused)
		}
		return address, unused == ""
	}
	var descriptions []Link
	for _, l := range searches {
		if template := unescapeBraces(l.URL); !strings.Contains(template, "{") {
			descriptions = append(descriptions, l)
		} else if address, ok := fill(template); ok {
			return Link{URL: address, page: l.page}, nil
		}
	}
	for _, description := range descriptions {
		templates, err := f.templates(ctx, description)
		if err != nil {
			failure = err
		}
		for _, template := range templates {
			if address, ok := fill(template); ok {
				return Link{URL: address, page: description.URL}, nil
			}
		}
	}
	return Link{}, failure
}

// unescapeBraces undoes what resolving a template as a URL did to it.
func unescapeBraces(address string) string {
	return strings.NewReplacer("%7B", "{", "%7b", "{", "%7D", "}", "%7d", "}").Replace(address)
}

// templates reads an OpenSearch description, and returns its catalog searches, the surest first.
func (f *fetcher) templates(ctx context.Context, description Link) ([]string, error) {
	const maxDescription = 1 << 20
	response, err := f.fetch(ctx, description)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	scanner := xmlscan.New(io.LimitReader(response.Body, maxDescription), xmlscan.Options{ContentType: response.ContentType, Base: response.URL})
	var sure, likely []string
	for {
		token, err := scanner.Next()
		if errors.Is(err, io.EOF) {
			return slices.Concat(sure, likely), nil
		}
		if err != nil {
			return nil, err
		}
		if token.Kind != xmlscan.Start || !strings.EqualFold(token.Name.Local, "url") {
			continue
		}
		element, err := scanner.Element(token)
		if err != nil {
			return nil, err
		}
		template := unescapeBraces(element.Resolve(element.Attr("template")))
		template = fillFirst(template, "startIndex", element.Attr("indexOffset"))
		template = fillFirst(template, "startPage", element.Attr("pageOffset"))
		switch mediaType := element.Attr("type"); {
		case !strings.Contains(template, "{"):
		case sniff.OfType(mediaType) == sniff.Catalog:
			sure = append(sure, template)
		case isDocument(mediaType), mediaType == "", strings.HasSuffix(bareType(mediaType), "/xml"):
			likely = append(likely, template)
		}
	}
}

// fillFirst gives a required paging parameter the number that the server counts from.
func fillFirst(template, name, first string) string {
	if !isNumber(first) {
		first = "1"
	}
	return strings.ReplaceAll(template, "{"+name+"}", first)
}

// expand fills an OpenSearch template, or the query forms of an RFC 6570 one.
// It also names a part of the search that the template has no place for.
func expand(template string, sel Selection) (address, unused string) {
	fields := []searchField{{name: "words", value: sel.Query}, {name: "author", value: sel.Author},
		{name: "title", value: sel.Title}, {name: "contributor", value: sel.Contributor}}
	var out strings.Builder
	for {
		literal, rest, _ := strings.Cut(template, "{")
		out.WriteString(literal)
		expression, rest, closed := strings.Cut(rest, "}")
		if template = rest; !closed {
			break
		}
		if !strings.HasPrefix(expression, "?") && !strings.HasPrefix(expression, "&") {
			out.WriteString(parameter(fields, expression))
			continue
		}
		separator := expression[:1]
		for name := range strings.SplitSeq(expression[1:], ",") {
			if value := parameter(fields, name); value != "" {
				out.WriteString(separator + name + "=" + value)
				separator = "&"
			}
		}
	}
	for _, field := range fields {
		if field.value != "" && !field.used {
			unused = field.name
		}
	}
	return out.String(), unused
}

type searchField struct {
	name, value string
	used        bool
}

// parameter returns a template parameter's value, escaped for a path or a query.
func parameter(fields []searchField, name string) string {
	name, optional := strings.CutSuffix(name, "?")
	switch name = strings.ToLower(name[strings.LastIndex(name, ":")+1:]); name {
	case "searchterms", "query", "q", "search":
		name = "words"
	}
	for i := range fields {
		if fields[i].name == name {
			fields[i].used = true
			return strings.ReplaceAll(url.QueryEscape(fields[i].value), "+", "%20")
		}
	}
	switch {
	case optional:
	case name == "count":
		return "50"
	case name == "language":
		return "*"
	case name == "inputencoding", name == "outputencoding":
		return "UTF-8"
	}
	return ""
}
