package opds

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"readersync/internal/ebook/format"
	"readersync/internal/limits"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
)

// maxRequests bounds what one offer may cost, however its documents branch.
const maxRequests = 8

var (
	errLongChain = errors.New("the link leads through more than " + limits.Count(maxRequests, "documents") + " and to no book; tell the catalog's owner")
	errNoOther   = errors.New("the catalog has no other link to the book; the next sync tries again")
	errBadToken  = errors.New("the library's pass for the download cannot be read; the next sync tries again")
)

// Open follows an offer to its file, through entry documents, bearer-token
// documents and, if allowed, a loan. It also returns the expected format. r
// carries From and IfRange, to resume, and Unless. An error that wraps *Skip is a reason to
// skip the book, not a failure.
func Open(ctx context.Context, get web.Getter, o Offer, p Preferences, r web.Request) (*web.Response, format.Format, error) {
	r.File, r.Accept = true, cmp.Or(r.Accept, "*/*")
	op := opener{get: get, preferences: p, file: r, tried: slices.Clone(o.tried)}
	return op.open(ctx, o)
}

type opener struct {
	get         web.Getter
	preferences Preferences
	file        web.Request
	tried       []string
	requests    int
}

func (op *opener) open(ctx context.Context, o Offer) (*web.Response, format.Format, error) {
	if op.requests++; op.requests > maxRequests {
		return nil, "", errLongChain
	}
	request := op.file
	declared := isDocument(o.Type) || bareType(o.Type) == bearerType
	if declared {
		request = web.Request{Accept: o.Type + ", */*;q=0.5"}
	}
	request.URL, request.NamedBy = o.URL, o.page
	if o.Rel == relBorrow {
		if !op.preferences.Borrow {
			return nil, "", loanSkip()
		}
		// One loan is all that was allowed.
		request.Once, op.preferences.Borrow = true, false
	}
	op.tried = append(op.tried, o.URL)
	response, err := op.get.Get(ctx, request)
	if err != nil {
		return nil, "", err
	}
	switch sent := response.ContentType; {
	case isDRM(sent):
		response.Body.Close()
		return nil, "", drmSkip(sent)
	case response.From > 0 || response.NotModified:
	case bareType(sent) == bearerType, bareType(o.Type) == bearerType && !isFile(sent):
		response, err = op.redeem(ctx, response)
	case declared || isDocument(sent):
		var kind sniff.Kind
		if kind, response.Body, err = sniff.Body(response.Body, sent, true); err != nil {
			return nil, "", err
		}
		if kind == sniff.Catalog || kind == sniff.Feed {
			return op.openEntry(ctx, response, o)
		}
	}
	return response, o.Format, err
}

func isFile(mediaType string) bool {
	f, packed := format.FromMediaType(mediaType)
	return packed || f != "" && f != format.TXT
}

// openEntry goes on from the first publication of a document.
func (op *opener) openEntry(ctx context.Context, response *web.Response, from Offer) (*web.Response, format.Format, error) {
	var entry Entry
	page := new(Page)
	err := page.consume(response, func(e Entry) error {
		if !e.publication {
			return nil
		}
		entry = e
		return ErrEnough
	})
	if err != nil && !errors.Is(err, ErrEnough) {
		return nil, "", err
	}
	if !entry.publication && len(page.Warnings) > 0 {
		return nil, "", errors.New(page.Warnings[0])
	}
	entry.complete = ""
	offers, err := Choose(entry, op.preferences)
	if err != nil && len(from.tried) == 0 {
		return nil, "", err
	}
	var first error
	for _, o := range offers {
		if slices.Contains(op.tried, o.URL) {
			continue
		}
		response, f, err := op.open(ctx, o)
		if err == nil || ctx.Err() != nil || web.IsPassing(err) {
			return response, f, err
		}
		first = cmp.Or(first, err)
	}
	return nil, "", cmp.Or(first, errNoOther)
}

// redeem fetches the file that a bearer-token document names. The host is a
// distributor's, so it gets the token and never the library's login.
func (op *opener) redeem(ctx context.Context, response *web.Response) (*web.Response, error) {
	const maxToken = 64 << 10
	data, err := io.ReadAll(io.LimitReader(response.Body, maxToken))
	if response.Body.Close(); err != nil {
		return nil, err
	}
	var token struct {
		AccessToken string `json:"access_token"`
		Location    string `json:"location"`
	}
	if json.Unmarshal(data, &token) != nil || token.AccessToken == "" || token.Location == "" {
		return nil, errBadToken
	}
	location, err := response.URL.Parse(token.Location)
	if err != nil {
		return nil, errBadToken
	}
	request := op.file
	request.URL, request.NamedBy, request.Bearer = location.String(), response.URL.String(), token.AccessToken
	return op.get.Get(ctx, request)
}
