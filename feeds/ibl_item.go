package feeds

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"readersync/internal/scan/dates"
)

func (r *iblReader) emitItem(n *node) error {
	content, summary := n.child("content"), n.child("summary")
	body := cmp.Or(content.chosen(), summary.chosen(), n)
	item := Item{
		GUID:      n.child("guid").text().line(),
		Title:     n.child("title").text().line(),
		URL:       cmp.Or(n.link("full"), n.link("self"), n.link("alternative"), n.link("alternate")),
		Authors:   n.authorNames(),
		Published: n.date("published"),
		Updated:   n.date("modified"),
		Release:   n.date("release"),
		Summary:   summary.text().html(),
		Content:   content.text().html(),
		Base:      r.statedBase(body.base),
		Language:  languageTag(body.language()),
		Channel:   r.channel.title,
	}
	if n.child("guid").is("isPermaLink", "true") && n.link("full")+n.link("self") == "" {
		item.URL = cmp.Or(n.source.Resolve(item.GUID), item.URL)
	}
	if id := n.attr("id"); item.GUID == "" && id != "" {
		item.GUID = r.channel.scope + "#" + id
	}
	if len(item.Authors) == 0 {
		item.Authors = slices.Clone(r.channel.authors)
	}
	if r.channel.release.After(item.Release) {
		item.Release = r.channel.release
	}
	for category := range n.all("category") {
		item.Categories = addName(item.Categories, category.text().line())
	}
	for _, link := range n.links() {
		if (link.is("rel", "full") || link.is("rel", "alternative")) && formOf(link.attr("type")) == unreadable {
			item.attach(link.href(), link.attr("type"), "", link.text().line())
		}
	}
	for media := range n.all("media") {
		addIBLMedia(&item, media)
	}
	return r.emitIfUsable(item, n.source.Cut)
}

// addIBLMedia lets an alternate picture stand in for media that a page cannot show.
func addIBLMedia(item *Item, media *node) {
	caption := media.child("description").text().line()
	mediaType := strings.ToLower(media.attr("type"))
	if !isShowable(mediaType) {
		for _, link := range media.links() {
			if link.is("rel", "alternate") && isShowable(strings.ToLower(link.attr("type"))) {
				item.addPicture(link.href(), caption)
				if isPicture(mediaType, "") {
					return
				}
				break
			}
		}
	}
	item.attach(media.href(), mediaType, media.child("size").text().line(), caption)
}

func isShowable(mediaType string) bool {
	return mediaType == "image/jpeg" || mediaType == "image/png" || mediaType == "image/gif" || mediaType == "image/webp"
}

// links lists n's links, with alternatives spelt out.
func (n *node) links() []*node {
	var links []*node
	for link := range n.all("link") {
		if link.is("type", alternatives) {
			links = slices.AppendSeq(links, link.all("link"))
		} else {
			links = append(links, link)
		}
	}
	return links
}

// link returns the address of the first link with this relation that leads to a page.
func (n *node) link(rel string) string {
	for _, link := range n.links() {
		if link.is("rel", rel) && formOf(link.attr("type")) != unreadable && link.href() != "" {
			return link.href()
		}
	}
	return ""
}

func (n *node) authorNames() []string {
	var names []string
	for role := range n.all("role") {
		if role.is("rel", "author") {
			names = addName(names, role.definition().roleName())
		}
	}
	return names
}

// roleName is remembered, as any number of items may refer to one role.
func (n *node) roleName() string {
	if n.shownName == nil {
		name := ""
		for _, rel := range [...]string{"name", "nick", "email"} {
			for spec := range n.all("rolespec") {
				if name == "" && spec.is("rel", rel) {
					name = clip(spec.text().line(), maxName)
				}
			}
		}
		n.shownName = &name
	}
	return *n.shownName
}

// date falls back on the creation date. A date with no rel is taken as that one.
func (n *node) date(rel string) time.Time {
	var exact, created time.Time
	for date := range n.all("date") {
		if date.is("rel", rel) {
			exact = cmp.Or(exact, iblDate(date.text().line()))
		} else if date.is("rel", "created") || date.is("rel", "") {
			created = cmp.Or(created, iblDate(date.text().line()))
		}
	}
	return cmp.Or(exact, created)
}

// iblDate takes any number as a UNIX timestamp, but for four digits, which are a W3C year.
func iblDate(value string) time.Time {
	const lastSecond = 253402300799 // Of the year 9999.
	if seconds, err := strconv.ParseInt(value, 10, 64); err == nil && len(value) != 4 && seconds >= math.MinInt32 && seconds <= lastSecond {
		return time.Unix(seconds, 0).UTC()
	}
	date, _ := dates.Parse(value)
	return date
}
