package opds

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"readersync/internal/scan/textenc"
)

// calibre's labels in the languages of release 6.13, and Flibusta's.
const (
	tagsLabels = " TAGS TEQLƏR ПАЗНАКІ ЕТИКЕТИ ETIQUETES ŠTÍTKY MÆRKATER SCHLAGWÖRTER ΕΤΙΚΕΤΕΣ ETIKEDOJ ETIQUETAS SILDID ETIKETAK ÉTIQUETTES" +
		" תגיות CÍMKÉK MERKI TAG タグ 태그 ŽYMĖS BIRKAS EMNEORD LABELS ETYKIETY ETICHETE ТЕГИ ZNAČKY ZNAČKE ETIKETA ОЗНАКЕ TAGGAR ETİKETLER МІТКИ 标签 標籤 "
	// A series is known by its form and a label in capitals, or one of these in any case.
	seriesLabels = " SERIE SERIES SÉRIE SÉRIES SÈRIE SÉRIA SERIA SERIJA SERIER REEKS SARJA SOROZAT CYKL CYKLE ΣΕΙΡΆ СЕРИЯ СЕРИИ СЕРІЯ ЦИКЛ "
)

// readFields finds the tags and the series that calibre, Calibre-Web and
// Flibusta give only as lines of the description.
func (r *entryReader) readFields(markup string) {
	const longestLabel = 48
	if !strings.ContainsAny(markup, ":：") {
		return
	}
	for _, pair := range [][2]string{{"&lt;br", "<br"}, {"/&gt;", "/>"}, {"</b>", ""}, {"</strong>", ""}} {
		markup = strings.ReplaceAll(markup, pair[0], pair[1])
	}
	hasTags := false
	for piece := range strings.FieldsFuncSeq(markup, func(c rune) bool { return c == '<' || c == '\n' }) {
		inProse := strings.HasPrefix(piece, "p>") || strings.HasPrefix(piece, "p ")
		if _, text, afterTag := strings.Cut(piece, ">"); afterTag {
			piece = text
		}
		piece = strings.TrimSpace(piece)
		colon := strings.IndexAny(piece, ":：")
		if colon <= 0 || colon > longestLabel {
			continue
		}
		_, width := utf8.DecodeRuneInString(piece[colon:])
		label, value := strings.TrimSpace(textenc.Plain(piece[:colon])), textenc.Plain(piece[colon+width:])
		capitals := strings.ToUpper(label)
		switch {
		case strings.Contains(tagsLabels, " "+capitals+" ") && !hasTags:
			hasTags = true
			for tag := range strings.SplitSeq(value, ", ") {
				r.Categories = appendName(r.Categories, strings.TrimSpace(tag))
			}
		case r.Series == "" && (label == capitals && !inProse || strings.Contains(seriesLabels, " "+capitals+" ")):
			r.Series, r.Index = cutIndex(value)
		}
	}
}

// cutIndex reads "Tides [1.50]" or "Tides #2", and gives nothing for other text.
func cutIndex(text string) (series, index string) {
	at := max(strings.LastIndex(text, " ["), strings.LastIndex(text, " #"))
	if index = seriesIndex(strings.TrimSuffix(text[min(at+2, len(text)):], "]")); at <= 0 || index == "" {
		return "", ""
	}
	return text[:at], index
}

// seriesIndex spells a number in a series one way, and is "" for anything else.
func seriesIndex(text string) string {
	const longest = 12
	text = strings.Replace(strings.TrimSpace(text), ",", ".", 1)
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || len(text) > longest || strings.Trim(text, "0123456789.-") != "" {
		return ""
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

// seriesInLink reads COPS's link to a book's series, which is titled "Book 2 in
// the Tides series". In other languages, only newer releases tell the name
// from the rest, by having it in the address.
func seriesInLink(l wireLink) (series, index string) {
	u := parse(l.URL)
	_, rest, inPath := strings.Cut(u.Path, "/series/")
	if l.Rel != "related" || !inPath && u.Query().Get("page") != "7" {
		return "", ""
	}
	if text, english := strings.CutPrefix(l.title, "Book "); english {
		number, name, _ := strings.Cut(text, " in the ")
		return strings.TrimSuffix(name, " series"), seriesIndex(number)
	}
	_, slug, _ := strings.Cut(rest, "/")
	const mostWords = 24
	words := strings.Fields(l.title)
	if slug = lettersOf(slug); slug == "" || len(words) > mostWords {
		return "", ""
	}
	for size := len(words); size > 0; size-- {
		for start := len(words) - size; start >= 0; start-- {
			if name := strings.Join(words[start:start+size], " "); lettersOf(name) == slug {
				return name, firstNumber(strings.Join(slices.Delete(words, start, start+size), " "))
			}
		}
	}
	return "", ""
}

// lettersOf drops case, spacing and punctuation.
func lettersOf(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

func firstNumber(text string) string {
	number, _ := cutNumber(text)
	return number
}

func cutNumber(text string) (number, after string) {
	text = strings.TrimLeftFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	after = strings.TrimLeft(text, "0123456789.")
	return seriesIndex(strings.TrimSuffix(text[:len(text)-len(after)], ".")), after
}

// addSeries gives a book what its server says only in its title, or of the
// folder that holds it. The title stays, as it tells the book from others.
func (p *Page) addSeries(e *Entry, folder Link) {
	where := parse(p.url).Path
	isKavita := strings.HasPrefix(e.ID, kavitaPrefix)
	series := p.seriesName(folder)
	switch {
	case e.Series != "":
	case isKavita:
		e.Series, e.Index = kavitaSeries(e.Title, series)
	case series != "":
		e.Series = series
	case strings.Contains(where, "/opds/v1.2/"): // Komga: "Tides 3: The title"
		e.Series, e.Index = komgaSeries(e.Title)
	}
	if series != "" && len(e.Categories) == 0 {
		for tag := range strings.Lines(folder.tags) {
			e.Categories = appendName(e.Categories, strings.TrimSpace(tag))
		}
	}
}

// seriesName returns the name of the series whose books the page lists, or "".
func (p *Page) seriesName(folder Link) string {
	where := parse(p.url).Path
	_, id, _ := strings.Cut(strings.TrimSuffix(where, "/"), "/series/")
	if id == "" || strings.Contains(id, "/") || isNewestName(id) {
		return ""
	}
	own := strings.TrimSuffix(p.Title, " - Storyline")
	// Calibre-Web titles every page alike, and the others add counts and positions to their folders' titles.
	titlesPages := strings.Contains(where, "/v1.2/") || strings.Contains(where, "/api/opds/")
	if titlesPages && (folder.Title == "" || own != "" && strings.Contains(folder.Title, own)) {
		return own
	}
	if name, count, _ := strings.Cut(folder.Title, " ("); isNumber(strings.TrimSuffix(count, ")")) {
		return name
	}
	return folder.Title
}

// kavitaSeries reads "Tides - Volume 2", whose word is translated, and a reading list's "7 - Tides: Volume 2".
func kavitaSeries(title, known string) (series, index string) {
	series, rest, found := strings.Cut(title, " - ")
	if known == "" && isNumber(series) {
		series, rest, found = strings.Cut(rest, ": ")
	}
	if known != "" {
		series, rest = known, strings.ReplaceAll(title, known, "")
	} else if !found {
		return "", ""
	}
	// The number ends its part of the title, but for a counting word as in 第2巻.
	number, after := cutNumber(rest)
	if after, _, _ = strings.Cut(after, " - "); utf8.RuneCountInString(after) > 1 && !strings.HasPrefix(after, ": ") {
		number = ""
	}
	return series, number
}

func komgaSeries(title string) (series, index string) {
	for end := 0; ; end += len(": ") {
		next := strings.Index(title[end:], ": ")
		if next < 0 {
			return "", ""
		}
		end += next
		space := strings.LastIndexByte(title[:end], ' ')
		if index = seriesIndex(title[space+1 : end]); space > 0 && index != "" {
			return title[:space], index
		}
	}
}

// readMeta takes EPUB 3's way of naming a series, as BookLore has it, and calibre's.
func (r *entryReader) readMeta(property, value string) {
	switch property {
	case "belongs-to-collection", "calibre:series":
		r.Series = cmp.Or(r.Series, textenc.Line(value))
	case "group-position", "calibre:series_index":
		r.Index = cmp.Or(r.Index, seriesIndex(value))
	}
}
