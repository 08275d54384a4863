package opds

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"sort"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
)

// Preferences say which of an entry's links may be followed.
type Preferences struct {
	// Formats are those wanted, best first.
	Formats []format.Format
	// Borrow allows taking loans, and Samples taking extracts.
	Borrow, Samples bool
}

// Offer is one way to get a book.
type Offer struct {
	Acquisition
	// Format is the expected one, or "" if only the bytes can tell.
	Format format.Format

	rank int
	page string // The URL of the page that holds it.
	// tried holds, for a complete entry, the links that its partial entry offered.
	tried []string
}

// Skip is the reason why an entry is not to be had. It is not a failure.
type Skip struct {
	reason string
	weight skipWeight
}

func (s *Skip) Error() string { return s.reason }

// Unwrap returns the reason with its next step, where a setting would get the book, and else nil.
func (s *Skip) Unwrap() error {
	kind := map[skipWeight]advice.Kind{skipFormat: advice.ChooseFormats, skipSample: advice.AllowSamples, skipLoan: advice.AllowBorrow}[s.weight]
	if cause, step, found := strings.Cut(s.reason, "; "); found && kind != "" {
		return advice.New(kind, cause, step)
	}
	return nil
}

// skipWeight orders reasons, so that the one that the user can best act on is given.
type skipWeight int

const (
	skipNothing skipWeight = iota
	skipFormat
	skipSample
	skipBrowser
	skipPrice
	skipDRM
	skipLoan
	skipHold
)

const bearerType = "application/vnd.librarysimplified.bearer-token+json"

// Choose returns the ways to get an entry's book, best first, without using the
// network. The error is a *Skip that says why there is none.
func Choose(e Entry, p Preferences) ([]Offer, error) {
	var offers []Offer
	var unwanted []string
	why := &Skip{reason: "the catalog gives no file for it; look at it on the server"}
	for _, a := range e.Acquisitions {
		offer, skip := p.judge(a)
		switch {
		case skip == nil:
			if !slices.ContainsFunc(offers, func(o Offer) bool { return o.URL == a.URL }) && !p.forbids(e, a.URL) {
				offer.page = e.Page
				offers = append(offers, offer)
			}
		case skip.weight == skipFormat:
			unwanted = appendName(unwanted, skip.reason)
		case skip.weight > why.weight:
			why = skip
		}
	}
	sort.SliceStable(offers, func(i, j int) bool { return offers[i].rank < offers[j].rank })
	if len(offers) > 0 && offers[0].Rel != relSample {
		// A sample must not settle in the place of a book whose download failed.
		offers = slices.DeleteFunc(offers, func(o Offer) bool { return o.Rel == relSample })
	}
	// A price, a loan or DRM would be the same in the complete entry.
	if e.complete != "" && (len(offers) > 0 || why.weight == skipNothing) {
		complete := Offer{Acquisition: Acquisition{Rel: "alternate", Type: "application/atom+xml;type=entry", URL: e.complete}, page: e.Page}
		for _, o := range offers {
			complete.tried = append(complete.tried, o.URL)
		}
		offers = append(offers, complete)
	}
	switch {
	case len(offers) > 0:
		return offers, nil
	case len(unwanted) > 0 && why.weight < skipFormat:
		why.weight = skipFormat
		why.reason = fmt.Sprintf(`it comes only as %s; add a format that the reader can open to formats, or set convert="always" for an EPUB, an FB2 or a comic`, strings.Join(unwanted[:min(len(unwanted), 8)], ", "))
	}
	return nil, why
}

// forbids reports whether the entry also gives this address for buying, or for a loan that is not allowed.
func (p Preferences) forbids(e Entry, address string) bool {
	return slices.ContainsFunc(e.Acquisitions, func(a Acquisition) bool {
		return a.URL == address && (a.Rel == relBuy || a.Rel == relBorrow && !p.Borrow)
	})
}

func (a Acquisition) isFree() bool {
	return a.Rel == relOpenAccess || a.Rel == relEnclosure || a.Rel == relAcquisition && a.price == ""
}

func (p Preferences) judge(a Acquisition) (Offer, *Skip) {
	offer, skip := p.judgeStep(step{Type: a.Type, Child: a.indirect}, formatInURL(a.URL))
	offer.Acquisition = a
	if ext := path.Ext(parse(a.URL).Path); ext == ".acsm" || ext == ".lcpl" {
		skip = drmSkip(ext)
	}
	// Any whole book that is at hand comes before a loan, and a loan before a sample.
	const tier = 1 << 10
	switch {
	case a.Rel == relSample && a.price == "":
		if offer.rank += 2 * tier; !p.Samples {
			return offer, &Skip{`only a sample is offered; set samples="true" to take it`, skipSample}
		}
	case a.Rel == relSubscribe:
		return offer, &Skip{"it needs a subscription" + forPrice(a) + "; subscribe on the catalog's site", skipPrice}
	case a.Rel == relBuy, a.price != "" && !a.isFree():
		return offer, &Skip{"it is for sale" + forPrice(a) + "; buy it on the catalog's site", skipPrice}
	case a.availability == "reserved":
		return offer, &Skip{"it is on hold; wait until the library has a copy for you", skipHold}
	case skip != nil:
	case a.availability == "unavailable":
		return offer, &Skip{"no copy is available now; place a hold with the library", skipHold}
	case a.Rel == relBorrow:
		if offer.rank += tier; !p.Borrow {
			return offer, loanSkip()
		}
	case !a.isFree():
		return offer, browserSkip()
	}
	return offer, skip
}

func forPrice(a Acquisition) string {
	if a.price == "" {
		return ""
	}
	return " at " + a.price
}

func loanSkip() *Skip {
	return &Skip{`it must be borrowed; borrow it from the library, or set borrow="true"`, skipLoan}
}

func browserSkip() *Skip {
	return &Skip{"it can only be had through a web page; get it in a browser", skipBrowser}
}

// judgeStep finds the best book at the end of a chain. A format's Skip holds just its name.
func (p Preferences) judgeStep(s step, inURL format.Format) (Offer, *Skip) {
	if isDRM(s.Type) {
		return Offer{}, drmSkip(s.Type)
	}
	bare := bareType(s.Type)
	if strings.Contains(s.Type, "streaming-media") || bare == "text/html" && (len(s.Child) > 0 || inURL != format.HTML) {
		return Offer{}, browserSkip()
	}
	if len(s.Child) == 0 {
		return p.judgeFile(s.Type, inURL)
	}
	var best Offer
	var why *Skip
	found := false
	for _, child := range s.Child {
		switch offer, skip := p.judgeStep(child, ""); {
		case skip == nil && (!found || offer.rank < best.rank):
			best, found = offer, true
		case skip != nil && (why == nil || skip.weight > why.weight):
			why = skip
		}
	}
	if !found {
		return Offer{}, why
	}
	if _, packed := format.FromMediaType(s.Type); !packed && !isVague(s.Type) {
		return Offer{}, &Skip{plain.Shorten(bare, 60), skipFormat}
	}
	best.rank |= 1
	return best, nil
}

// judgeFile ranks a file by its format's place among those wanted. Each place
// has four ranks: as it is or wrapped, and the same for a stand-in.
func (p Preferences) judgeFile(mediaType string, inURL format.Format) (Offer, *Skip) {
	f, packed := format.FromMediaType(mediaType)
	switch {
	case f == format.EPUB && inURL == format.KEPUB, f == format.MOBI && inURL == format.AZW3, (f == "" || f == format.TXT && !packed) && inURL != "":
		f = inURL
	case bareType(mediaType) == "application/vnd.amazon.ebook" && inURL == "" && !slices.Contains(p.Formats, f):
		f = format.AZW3 // BookLore's type for it.
	case f == "" && (packed || isVague(mediaType)):
		return Offer{rank: 4 * len(p.Formats)}, nil
	case f == "":
		return Offer{}, &Skip{plain.Shorten(bareType(mediaType), 60), skipFormat}
	}
	offer := Offer{Format: f}
	place := slices.Index(p.Formats, f)
	if place < 0 && f == format.KEPUB { // Any EPUB reader opens it.
		offer, place = Offer{Format: format.EPUB, rank: 2}, slices.Index(p.Formats, format.EPUB)
	}
	if place < 0 {
		return Offer{}, &Skip{string(f), skipFormat}
	}
	if offer.rank += 4 * place; packed {
		offer.rank++
	}
	return offer, nil
}

// isVague reports whether a type says nothing of the book that it leads to.
func isVague(mediaType string) bool {
	switch bareType(mediaType) {
	case "", "application/octet-stream", "binary/octet-stream", "application/x-download", "application/download",
		"application/force-download", "application/unknown", "text/xml", "application/xml", bearerType:
		return true
	}
	return isDocument(mediaType)
}

// formatInURL reads the file's name, or the segment where calibre, Calibre-Web
// and Flibusta put the format. It is surer than the types that they give.
func formatInURL(address string) format.Format {
	u := parse(address)
	segments := strings.Split(strings.Trim(strings.ToLower(u.Path), "/"), "/")
	last := segments[len(segments)-1]
	if get := slices.Index(segments, "get"); get >= 0 && get+2 < len(segments) {
		last = segments[get+1]
	}
	if strings.Contains(last, ".kf8") { // Gutenberg
		return format.AZW3
	}
	named, _ := format.Parse(last)
	return cmp.Or(format.FromName(last), named)
}

func isDRM(mediaType string) bool {
	mediaType = bareType(mediaType)
	return slices.ContainsFunc([]string{"adept", "lcp", "readium.license", "findaway", "overdrive", "drm"},
		func(mark string) bool { return strings.Contains(mediaType, mark) })
}

func drmSkip(kind string) *Skip {
	scheme := ""
	switch {
	case strings.Contains(kind, "adept"), kind == ".acsm":
		scheme = "Adobe "
	case strings.Contains(kind, "lcp"), strings.Contains(kind, "readium"):
		scheme = "Readium LCP "
	}
	return &Skip{"it is locked with " + scheme + "DRM; get it with the library's or the shop's own app", skipDRM}
}
