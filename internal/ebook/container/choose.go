package container

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"readersync/internal/ebook/format"
)

// rank is lower for a better format, and len(Formats) for one not wanted.
// Leading bytes do not tell MOBI from AZW3, so MOBI stands for both.
func (u *unpacker) rank(f format.Format) int {
	at := slices.IndexFunc(u.Formats, func(w format.Format) bool { return w == f || f == format.MOBI && w == format.AZW3 })
	if at < 0 {
		return len(u.Formats)
	}
	return at
}

// note records the best rank that a result's work has reached.
func (u *unpacker) note(best map[string]int, r result) {
	rank := slices.Index(u.Formats, r.format)
	if r.err != nil || rank < 0 {
		rank = len(u.Formats)
	}
	key := workKey(r.name)
	if old, known := best[key]; !known || rank < old {
		best[key] = rank
	}
}

// promised keeps the results in the format that the link named, if a book is
// among them: the rest of such a bundle are its extras.
func (u *unpacker) promised(results []result) []result {
	named := slices.DeleteFunc(slices.Clone(results), func(r result) bool { return family(cmp.Or(r.format, r.claim)) != family(u.Hint) })
	if !slices.ContainsFunc(named, func(r result) bool { return r.err == nil }) {
		return results
	}
	return named
}

// family is the same for formats that links do not tell apart.
func family(f format.Format) format.Format {
	switch f {
	case format.KEPUB:
		return format.EPUB
	case format.AZW3:
		return format.MOBI
	}
	return f
}

// choose takes each work in its best format, and gives one reason for each
// work that cannot be had in any.
func (u *unpacker) choose(results []result) (taken, missed []result) {
	best := map[string]int{}
	for _, r := range results {
		u.note(best, r)
	}
	first := map[string]result{}
	for _, r := range results {
		key := workKey(r.name)
		twin, seen := first[key]
		switch {
		case best[key] == len(u.Formats) && !seen:
			missed, first[key] = append(missed, r), r
		case r.err != nil || slices.Index(u.Formats, r.format) != best[key]:
		case !seen:
			taken, first[key] = append(taken, r), r
		case twin.file.Size() != r.file.Size() || !format.SameWork(twin.file.Reader(), r.file.Reader()):
			taken = append(taken, r)
		}
	}
	return taken, missed
}

// workKey is the same for one work's names in several formats, such as
// "Emma.epub", "pdf/emma.pdf" and "Emma.fb2.zip/Emma.fb2".
func workKey(name string) string {
	var steps []string
	for step := range strings.SplitSeq(strings.ToLower(name), "/") {
		words := strings.FieldsFunc(step, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r) })
		for len(words) > 0 && isFormatWord(words[len(words)-1]) {
			words = words[:len(words)-1]
		}
		if len(words) > 0 {
			steps = append(steps, strings.Join(words, " "))
		}
	}
	return strings.Join(slices.Compact(steps), "/")
}

func isFormatWord(word string) bool {
	_, isFormat := format.Parse(word)
	return isFormat || isArchiveWord(word) || word == "kindle" || word == "kobo"
}

func isArchiveWord(word string) bool {
	switch word {
	case "zip", "rar", "7z", "tar", "tgz", "gz", "bz2":
		return true
	}
	return false
}

// claimOf returns the format that a member's name claims, as "a.txt.gz" does.
// A name with no other extension than an archive's inherits the outer claim.
func claimOf(name string, outer format.Format) format.Format {
	name = strings.ToLower(name)
	for isArchiveWord(strings.TrimPrefix(path.Ext(name), ".")) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	if f := format.FromName(name); path.Ext(name) != "" && (f != format.EPUB || outer != format.KEPUB) {
		return f
	}
	return outer
}

// distinct numbers a name that an archive uses more than once.
func distinct(name string, seen map[string]int) string {
	for seen[name]++; seen[name] > 1; seen[name]++ {
		name = fmt.Sprintf("%s (%d)%s", strings.TrimSuffix(name, path.Ext(name)), seen[name], path.Ext(name))
	}
	return name
}

// IsJunk knows what file managers leave in an archive.
func IsJunk(name string) bool {
	for step := range strings.SplitSeq(strings.ToLower(name), "/") {
		switch step {
		case "__macosx", ".ds_store", ".appledouble", ".trashes", ".git", "@eadir", "$recycle.bin", "thumbs.db", "desktop.ini":
			return true
		}
		if strings.HasPrefix(step, "._") {
			return true
		}
	}
	return false
}

// isPaperwork knows the files that are about a book and are not one.
func isPaperwork(name string) bool {
	base := strings.ToLower(path.Base(name))
	switch path.Ext(base) {
	case ".nfo", ".diz", ".sfv", ".md5", ".url", ".opf", ".par2", ".acbf":
		return true
	}
	stem, _, _ := strings.Cut(base, ".")
	switch strings.Map(lettersOnly, stem) {
	case "readme", "readmefirst", "readfirst", "license", "licence", "licenses", "copying", "copyright", "notice", "eula",
		"info", "credits", "changelog", "checksums", "metadata", "comicinfo", "liesmich", "lisezmoi", "leeme":
		return true
	}
	return false
}

func lettersOnly(r rune) rune {
	if unicode.IsLetter(r) {
		return r
	}
	return -1
}
