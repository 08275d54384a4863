package comic

import (
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
)

// folders lists those that hold a member, from the outermost.
func folders(member string) []string {
	steps := strings.Split(strings.TrimLeft(member, "./"), "/")
	return steps[:len(steps)-1]
}

// sharedFolders counts the folders that hold both members.
func sharedFolders(a, b string) (count int) {
	for ofA, ofB := folders(a), folders(b); count < min(len(ofA), len(ofB)) && ofA[count] == ofB[count]; {
		count++
	}
	return count
}

// listNewFolders adds an entry for each folder that a member is the first of,
// but for the outermost few, which hold the whole comic.
func listNewFolders(contents *book.Contents, previous, member string, outermost int, link string) {
	for depth, name := range folders(member) {
		if title := markup.Line(name); title != "" && depth >= max(outermost, sharedFolders(previous, member)) {
			contents.Add(book.Entry{Title: title, Link: link, Depth: depth - outermost})
		}
	}
}
