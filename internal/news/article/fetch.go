package article

import (
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/url"
	"slices"
	"strings"
	"time"

	"readersync/internal/ebook/href"
	"readersync/internal/identity"
	"readersync/internal/limits"
	"readersync/internal/news/likeness"
	"readersync/internal/news/spool"
	"readersync/internal/web"
)

const (
	// MaxPages is how many pages of one article are fetched.
	MaxPages     = 10
	maxRefreshes = 3
)

// fetched is what a page gave, or with no location what the feed did.
type fetched struct {
	content
	location    *url.URL
	contentType string
	// source is the page as it came, until it has been judged.
	source   *spool.Spool
	surveyed *survey
	// lacksTeaser is set when the feed's text belongs with the body, but is not in it.
	lacksTeaser bool
}

// FromAddress makes an article of the page at story.URL, with no feed to judge it by.
func (e *Editor) FromAddress(ctx context.Context, story Story) (Article, error) {
	response, err := story.Get.Get(ctx, pageRequest(story.URL, nil))
	if err != nil {
		return Article{}, err
	}
	return e.FromDocument(ctx, story, response)
}

// FromDocument is FromAddress for a page that is open already, and closes it.
// The page's URL and story.Get may be nil.
func (e *Editor) FromDocument(ctx context.Context, story Story, response *web.Response) (Article, error) {
	j := e.start(story)
	asked := j.link
	if asked == nil || href.IsWeb(response.URL) {
		j.link = response.URL
	}
	page, err := j.readFirstPage(ctx, response)
	if err != nil {
		return Article{}, err
	}
	isList, isSignIn := page.survey().isList(), page.isSignIn(asked)
	page.source.Discard()
	// What follows a front page or a list is older posts.
	if page.location != nil && !isFrontPage(page.location) && !isList && 2*unlinkedWords(page.body) > page.words {
		j.addNextPages(ctx, &page)
	}
	a := j.finish(page)
	a.isOtherPage = isList || isSignIn
	return a, nil
}

// IsProse is false for what was a notice, a form or an index rather than an article.
func (a Article) IsProse() bool {
	const leastWords = 60
	prose := unlinkedWords(a.Body)
	return !a.isOtherPage && prose >= leastWords && 2*prose > a.Words && (prose >= 2*articleWords || !suspectWords(plainText(a.Body...), a.Title).isSure())
}

// fromPage fetches the story's page, and reports whether it is to be taken.
func (j *job) fromPage(ctx context.Context) (page fetched, taken bool) {
	j.visit.URL, j.visit.Optional = j.link.String(), j.isComplete() && j.FullText != Always
	response, err := j.Get.Get(ctx, pageRequest(j.visit.URL, nil))
	if err == nil {
		if strings.HasPrefix(response.ContentType, "image/") {
			j.showLinkedPicture()
		}
		page, err = j.readFirstPage(ctx, response)
	}
	if err != nil {
		if !errors.Is(err, errNoPage{}) {
			j.fail(err)
		}
		return page, false
	}
	taken, fault := j.judge(&page)
	if fault == nil && !j.isComplete() && page.words > 0 && page.words < brokenOffWords && (page.dropPaywall() || j.endsAtPaywall(&page, page.body)) {
		// The part that anyone may read is printed, if it is more than the feed has.
		if fault, taken = loginWall.refusal(j.link), taken && page.words > j.text.words+captionWords; taken {
			j.note(fmt.Errorf("the rest of the article is missing: %w", fault))
			j.addNotice(MorePages, j.link)
			fault = nil
		}
	}
	page.source.Discard()
	if j.note(page.problems...); fault != nil {
		j.standIn(fault)
	}
	if taken {
		j.addNextPages(ctx, &page)
	}
	return page, taken
}

func (j *job) fail(err error) {
	if j.visit.Failure = err; !strings.Contains(err.Error(), j.link.Hostname()) {
		err = fmt.Errorf("%s: %w", siteName(j.link), err)
	}
	j.standIn(err)
}

// pageRequest asks for a page that another, if from is not nil, has named.
func pageRequest(address string, from *url.URL) web.Request {
	request := web.Request{URL: address, Accept: "text/html, application/xhtml+xml, */*;q=0.1", Impatient: true}
	if href.IsWeb(from) {
		request.NamedBy, request.Referer = from.String(), from.String()
	}
	return request
}

// readFirstPage follows a page that only sends the browser on.
func (j *job) readFirstPage(ctx context.Context, response *web.Response) (fetched, error) {
	page, err := j.read(ctx, response)
	for hops := 0; err == nil && hops < maxRefreshes && j.Get != nil && href.IsWeb(page.refresh) && page.words < articleWords && !samePage(page.refresh, page.location); hops++ {
		page.source.Discard()
		page, err = j.download(ctx, page.refresh, page.location)
	}
	return page, err
}

func (j *job) download(ctx context.Context, address, from *url.URL) (fetched, error) {
	response, err := j.Get.Get(ctx, pageRequest(address.String(), from))
	if err != nil {
		return fetched{}, err
	}
	return j.read(ctx, response)
}

// read takes a page off the network first, so that no connection waits for the
// processor and no page waits in memory.
func (j *job) read(ctx context.Context, response *web.Response) (page fetched, err error) {
	page = fetched{location: response.URL, contentType: response.ContentType, source: new(spool.Spool)}
	if j.NewSpool != nil {
		page.source = j.NewSpool()
	}
	// What is plainly a file, or too large, is refused without being read.
	if kind, _, _ := mime.ParseMediaType(response.ContentType); response.Length <= limits.Page && (kind == "" || containsAny(kind, "html", "xml", "text/", "octet-stream")) {
		err = page.source.Fill(io.LimitReader(response.Body, limits.Page+1))
	}
	_ = response.Body.Close()
	if err == nil {
		page.content, err = j.take(ctx, page, response.Length)
	}
	if err != nil {
		page.source.Discard()
	}
	return page, err
}

func (j *job) take(ctx context.Context, page fetched, length int64) (content, error) {
	j.tree.Lock()
	defer j.tree.Unlock()
	if err := ctx.Err(); err != nil {
		return content{}, err
	}
	body, err := page.source.Open()
	if err != nil {
		return content{}, err
	}
	defer body.Close()
	source, err := readPage(body, page.contentType, length)
	if err != nil {
		return content{}, err
	}
	return j.taker().fromPage(source, page.location), nil
}

// addNextPages stops at a page that repeats an earlier one. Where it has to
// stop short, the reader is told where the article goes on.
func (j *job) addNextPages(ctx context.Context, article *fetched) {
	if !href.IsWeb(article.next) {
		return
	}
	from := article.location
	visited := []string{identity.Page(from.String())}
	texts := []likeness.Sketch{likeness.Read(plainText(article.body...)).Sketch()}
	for href.IsWeb(article.next) && !slices.Contains(visited, identity.Page(article.next.String())) {
		address := article.next
		page, err := j.nextPage(ctx, article, len(visited), from)
		if err != nil {
			j.note(fmt.Errorf("the article's last pages are missing: %w", err))
			j.addNotice(MorePages, address)
			return
		}
		text := likeness.Read(plainText(page.body...)).Sketch()
		if slices.ContainsFunc(texts, text.Equal) || !continues(article.page, page.page, address) {
			return
		}
		visited, texts, from = append(visited, identity.Page(address.String())), append(texts, text), page.location
		article.addPage(page.content)
	}
}

// continues tells an article's next page from the next post, which is often numbered and linked alike.
func continues(first, next Page, address *url.URL) bool {
	if containsAny(strings.ToLower(address.RequestURI()), "page", "seite", "pagina", "strona") {
		return true
	}
	sameTitle := first.Title == "" || next.Title == "" || likeness.Read(first.Title).QuotedIn(likeness.Read(next.Title)) == 1
	return sameTitle && (first.Date.IsZero() || next.Date.IsZero() || first.Date.Sub(next.Date).Abs() < time.Hour)
}

func (j *job) nextPage(ctx context.Context, article *fetched, pages int, from *url.URL) (fetched, error) {
	elements := 0
	for range Walk(article.body) {
		elements++
	}
	switch {
	case j.Get == nil:
		return fetched{}, errors.New("a file's next pages are not fetched; give the page's address instead")
	case pages == MaxPages:
		return fetched{}, fmt.Errorf("the limit is %d pages; follow its link for the rest", MaxPages)
	case article.cut || elements > maxElements:
		return fetched{}, errTooLong
	}
	page, err := j.download(ctx, article.next, from)
	if err != nil {
		j.visit.Failure = err
		return page, err
	}
	page.source.Discard()
	if isBlank(page.body) {
		return page, refusal(page.location, "gave a page with no text", stepSelect)
	}
	if s := suspectWords(plainText(page.body...), plainText(article.body...)); s.isSure() {
		return page, s.wall.refusal(page.location)
	}
	return page, nil
}
