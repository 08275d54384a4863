package intake

import (
	"errors"
	"net/http"
	"slices"

	"readersync/internal/web"
)

// repeatedTexts returns the items that took a page, on the word of its title or
// teaser, whose text also came back for another link. That is a wall or a check
// for robots, in whatever language.
func (b *Batch) repeatedTexts() (repeated []*Item) {
	for _, item := range b.items {
		if item.Article.FetchedFrom != "" && slices.ContainsFunc(b.items, func(other *Item) bool { return item.Article.Visit.Echoes(other.Article.Visit) }) {
			repeated = append(repeated, item)
		}
	}
	return repeated
}

// siteRecord is how one host has done in this batch.
type siteRecord struct {
	// answered is set if it has been heard from at all.
	answered bool
	// pages were asked for, and of those so many failed in passing.
	pages, failedPages int
	// silences counts the pages and pictures that got no answer.
	silences int
}

// isSilence reports whether a failure says nothing even of the server's health:
// no answer came, or one that it gives to every request.
func isSilence(err error) bool {
	failure, is := errors.AsType[*web.Error](err)
	return is && web.IsPassing(err) && (failure.Status == 0 || failure.Status == http.StatusTooManyRequests || failure.Kind == web.Offline)
}

func (b *Batch) sites() map[string]siteRecord {
	sites := map[string]siteRecord{}
	count := func(host string, failure error, isPage bool) {
		s := sites[host]
		if isSilence(failure) {
			s.silences++
		} else {
			s.answered = true
		}
		if isPage {
			if s.pages++; web.IsPassing(failure) {
				s.failedPages++
			}
		}
		sites[host] = s
	}
	for _, item := range b.items {
		count(hostOf(item.origin.Feed), nil, false)
		if visit := item.Article.Visit; visit.URL != "" {
			count(hostOf(visit.URL), visit.Failure, true)
		}
	}
	for _, download := range b.downloads {
		count(download.host, download.failure, false)
	}
	return sites
}

// holdBack marks the stories that a later edition can hope to have whole. One
// failure by itself, or a picture's host that was never there, holds up nothing.
func (b *Batch) holdBack() {
	sites := b.sites()
	var probed, offline bool
	for _, item := range b.items {
		if item.origin.Overdue {
			continue
		}
		failure, siteIsDown := item.Article.Visit.Failure, false
		if web.IsPassing(failure) && !item.Article.Visit.Optional {
			s := sites[hostOf(item.Article.Visit.URL)]
			siteIsDown = s.failedPages > 1 && (2*s.failedPages > s.pages || isSilence(failure) && s.silences > 1) || web.KindOf(failure) == web.Offline
		} else {
			failure = nil
		}
		for _, download := range item.downloads {
			if download != nil && !siteIsDown && isSilence(download.failure) {
				failure, siteIsDown = download.failure, sites[download.host].answered && sites[download.host].silences > 1
			}
		}
		if isSilence(failure) && !probed {
			probed, offline = true, b.isOffline(item)
		}
		if item.Offline = offline && isSilence(failure); item.Offline || siteIsDown {
			item.Held = failure
		}
	}
}

// isOffline tells a lost network from a dead link, by asking for something that was there a moment ago.
func (b *Batch) isOffline(item *Item) bool {
	response, err := item.story.Get.Get(b.ctx, web.Request{URL: item.origin.Feed})
	if err == nil {
		_ = response.Body.Close()
	}
	failure, is := errors.AsType[*web.Error](err)
	return is && isSilence(err) && failure.Status != http.StatusTooManyRequests
}
