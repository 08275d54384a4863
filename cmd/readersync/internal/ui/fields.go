package ui

import (
	"slices"

	"readersync/devices"
)

// field is the control for one attribute of the OPML file.
type field struct {
	Name, Label, Hint string
	// Choices make it a menu. "" is always one of them, and leaves the attribute out.
	Choices []option
	// Secret fields are never filled in. Stored says that there is a value.
	Secret, Stored bool
	Value, Error   string
}

type option struct{ Value, Label string }

type section struct {
	Title  string
	Fields []field
	// Folded sections start closed.
	Folded bool
}

// scope is what a form's attributes will apply to.
type scope struct {
	books, news, oneServer, reader bool
	device                         devices.Kind
}

func only(wanted bool, fields ...field) []field {
	if !wanted {
		return nil
	}
	return fields
}

func yesOrNo() []option { return []option{{"true", "Yes"}, {"false", "No"}} }

// sectionsFor puts the few usual fields first, and folds the rest away.
func sectionsFor(s scope) []section {
	return slices.DeleteFunc([]section{
		{Title: "The usual", Fields: usualFields(s)},
		{Title: "The reader", Folded: true, Fields: only(s.reader, readerFields()...)},
		{Title: "What to take", Folded: true, Fields: filterFields(s)},
		{Title: "Login", Folded: true, Fields: only(s.oneServer, loginFields()...)},
		{Title: "More", Folded: true, Fields: rareFields(s)},
	}, func(s section) bool { return len(s.Fields) == 0 })
}

// labelOf is what the page calls an attribute.
func labelOf(attribute string) string {
	for _, section := range sectionsFor(scope{books: true, news: true, oneServer: true, reader: true}) {
		if i := slices.IndexFunc(section.Fields, func(f field) bool { return f.Name == attribute }); i >= 0 {
			return section.Fields[i].Label
		}
	}
	return attribute
}

func usualFields(s scope) []field {
	convert := field{Name: "convert", Label: "Convert books", Hint: "Usually only those that the reader cannot open.",
		Choices: []option{{"auto", "When needed"}, {"always", "Always, to the reader's best format"}, {"never", "Never"}}}
	if s.device == devices.Kobo {
		convert.Hint = "Choose Always to have EPUBs arrive as KEPUB, Kobo's own format. " + convert.Hint
	}
	return slices.Concat([]field{
		{Name: "every", Label: "Sync every", Hint: "Such as 6 hours or 2 days. Usually 1 hour for books, 12 for news."},
		{Name: "at", Label: "Or at these times", Hint: "Such as 6:30am, 6pm or weekdays 7:00."},
		{Name: "limit", Label: "At most", Hint: "A number, or all. Usually 100 books, a whole shelf, or 25 stories a feed."},
	}, only(s.books, convert), only(s.books && !s.reader, mirrorField()), only(s.reader && s.device == devices.Kindle, wakeField()))
}

func mirrorField() field {
	return field{Name: "mirror", Label: "Move books that leave the list to the trash", Hint: "Usually no.", Choices: yesOrNo()}
}

func wakeField() field {
	return field{Name: "wake", Label: "Wake the Kindle for the paper", Hint: "At the paper's times, up to four times a day. Usually no.", Choices: yesOrNo()}
}

func readerFields() []field {
	return []field{
		{Name: "reader", Label: "Reading app", Hint: "Decides the formats. Usually detected.",
			Choices: []option{{"stock", "The reader's own"}, {"koreader", "KOReader"}, {"plato", "Plato"}}},
		{Name: "wifi", Label: "Connect to Wi-Fi by itself", Hint: "Usually when something is due. Out of Airplane mode, a Kindle may update itself and lose its jailbreak.",
			Choices: []option{{"auto", "Unless in Airplane mode"}, {"always", "Even from Airplane mode"}, {"never", "Never"}}},
		{Name: "timezone", Label: "Time zone", Hint: "Such as Europe/Berlin."},
		{Name: "minFree", Label: "Space to leave free", Hint: "Usually 100 MB."},
		{Name: "minBattery", Label: "Wait when the battery is below", Hint: "Usually 15%."},
		{Name: "screen", Label: "Screen size", Hint: "Such as 1072x1448. Usually known from the model."},
	}
}

func filterFields(s scope) []field {
	return slices.Concat([]field{
		{Name: "maxAge", Label: "Nothing older than", Hint: "Such as 3 days or 6 months."},
		{Name: "include", Label: "Only with these words", Hint: "In the title, author or category. Separate with commas."},
		{Name: "exclude", Label: "Never with these words", Hint: "Separate with commas."},
		{Name: "keep", Label: "Editions or issues to keep", Hint: "A number, or all. Usually 7."},
	}, only(s.reader, mirrorField()), only(s.news,
		field{Name: "fulltext", Label: "Fetch the whole article", Hint: "Usually when the feed has only a summary.",
			Choices: []option{{"auto", "When needed"}, {"always", "Always"}, {"never", "Never"}}},
		field{Name: "images", Label: "Pictures in the news", Hint: "Usually yes.", Choices: yesOrNo()},
	))
}

func loginFields() []field {
	return []field{
		{Name: "user", Label: "User name"},
		{Name: "password", Label: "Password", Secret: true},
		{Name: "token", Label: "Token", Hint: "For a server that gives a bearer token.", Secret: true},
		{Name: "header", Label: "Extra header", Hint: "As Name: value.", Secret: true},
		{Name: "cookie", Label: "Cookie", Secret: true},
		{Name: "pin", Label: "Certificate fingerprint", Hint: "Trusts a home server's own certificate."},
		{Name: "caFile", Label: "Certificate file", Hint: "Its name, beside readersync.opml on the reader."},
	}
}

func rareFields(s scope) []field {
	return slices.Concat([]field{
		{Name: "folder", Label: "Folder on the reader", Hint: "Usually in Books or News. It takes the fields of a file name, as in Books/{author}."},
		{Name: "name", Label: "File names", Hint: "From {author}, {title}, {series}, {index}, {year}, {source} and {date}."},
	}, only(s.books && s.oneServer,
		field{Name: "path", Label: "List in the catalog", Hint: "Its folders' titles, joined by /."},
		field{Name: "query", Label: "Search words", Hint: "The results are what is synced."},
		field{Name: "confirmRemove", Label: "Books that may be removed at once", Hint: "Only when a sync has asked for this number."},
	), only(s.books,
		field{Name: "formats", Label: "Formats, best first", Hint: "Such as epub, pdf. Usually those that the reader opens."},
		field{Name: "borrow", Label: "Take out library loans", Hint: "Usually no.", Choices: yesOrNo()},
		field{Name: "samples", Label: "Accept samples", Hint: "Usually no.", Choices: yesOrNo()},
	), only(s.news,
		field{Name: "select", Label: "Part of each page to take", Hint: "A CSS selector. Usually found automatically."},
		field{Name: "drop", Label: "Parts to leave out", Hint: "CSS selectors."},
	))
}

// fill shows a value, which a menu must then offer however the file spells it.
func (f *field) fill(value string) {
	f.Value = value
	if f.Choices != nil && value != "" && !slices.ContainsFunc(f.Choices, func(o option) bool { return o.Value == value }) {
		f.Choices = append(slices.Clone(f.Choices), option{value, value})
	}
}
