package readback

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"image"
	_ "image/gif" // for the sizes of pictures
	_ "image/jpeg"
	_ "image/png"
	"io"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

// node is an element or, with no name, text.
type node struct {
	name, text string
	attrs      map[string]string // by local name
	children   []*node
}

// all returns the elements of this name beneath n.
func (n *node) all(name string) (found []*node) {
	for _, child := range n.children {
		if child.name == name {
			found = append(found, child)
		}
		found = append(found, child.all(name)...)
	}
	return found
}

func (n *node) words() string {
	text := n.text
	for _, child := range n.children {
		if child.name != "rt" && child.name != "rp" {
			text += child.words()
		}
	}
	return text
}

func (n *node) isA(kind string) bool { return slices.Contains(strings.Fields(n.attrs["type"]), kind) }

type reader struct {
	Book
	t       testing.TB
	text    strings.Builder
	places  map[string]int // by file, and by file#id
	targets []string       // of each link
	sheets  map[string]bool
}

func (r *reader) parse(name string) *node {
	r.t.Helper()
	data, err := fs.ReadFile(r.Files, name)
	testkit.Must(r.t, err)
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.Entity = xml.HTMLEntity
	for open := []*node{{}}; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return open[0]
		} else if err != nil {
			r.t.Fatalf("%s: %v", name, err)
		}
		parent := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			n := &node{name: token.Name.Local, attrs: map[string]string{}}
			for _, attr := range token.Attr {
				n.attrs[attr.Name.Local] = attr.Value
			}
			parent.children, open = append(parent.children, n), append(open, n)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			parent.children = append(parent.children, &node{text: string(token)})
		}
	}
}

// resolve gives "" for a link that leaves the book.
func resolve(from, link string) string {
	to, err := url.Parse(link)
	switch {
	case err != nil || to.Scheme != "" || link == "":
		return ""
	case to.Path != "":
		from = path.Join(path.Dir(from), to.Path)
	}
	return strings.TrimSuffix(from+"#"+to.Fragment, "#")
}

func read(t testing.TB, files fs.FS) Book {
	t.Helper()
	r := &reader{Book: Book{Files: files, Start: -1}, t: t, places: map[string]int{}, sheets: map[string]bool{}}
	var name, nav, ncx string
	testkit.Must(t, fs.WalkDir(files, ".", func(file string, _ fs.DirEntry, err error) error {
		if path.Ext(file) == ".opf" {
			name = file
		}
		return err
	}))
	opf, items := r.parse(name), map[string]string{}
	text, _ := fs.ReadFile(files, name)
	r.Package = string(text)
	for _, item := range opf.all("item") {
		file := resolve(name, item.attrs["href"])
		if items[item.attrs["id"]] = file; slices.Contains(strings.Fields(item.attrs["properties"]), "nav") {
			nav = file
		} else if path.Ext(file) == ".ncx" {
			ncx = file
		}
	}
	for _, ref := range opf.all("itemref") {
		r.page(items[ref.attrs["idref"]])
	}
	r.Text = r.text.String()
	for i, target := range r.targets {
		r.Links[i].To = r.place(target)
	}
	for _, ref := range opf.all("reference") {
		if ref.isA("text") && r.Start < 0 {
			r.Start = r.place(resolve(name, ref.attrs["href"]))
		}
	}
	if nav != "" {
		r.navigation(nav)
	} else if ncx != "" {
		r.list(ncx, r.parse(ncx).all("navMap")[0], 0)
	}
	return r.Book
}

func (r *reader) place(target string) int {
	if at, found := r.places[target]; found {
		return at
	}
	return -1
}

func (r *reader) page(name string) {
	r.Pages, r.places[name] = append(r.Pages, name), r.text.Len()
	if extension := path.Ext(name); extension == ".jpg" || extension == ".png" {
		r.picture(name)
		return
	}
	root := r.parse(name)
	for _, link := range root.all("link") {
		if sheet := resolve(name, link.attrs["href"]); link.attrs["rel"] == "stylesheet" && !r.sheets[sheet] {
			text, _ := fs.ReadFile(r.Files, sheet)
			r.Styles, r.sheets[sheet] = r.Styles+string(text), true
		}
	}
	r.show(name, root.all("body")[0])
}

func (r *reader) show(page string, n *node) {
	for _, id := range []string{n.attrs["id"], n.attrs["name"]} {
		if id != "" && r.place(page+"#"+id) < 0 {
			r.places[page+"#"+id] = r.text.Len()
		}
	}
	switch n.name {
	case "":
		r.text.WriteString(strings.Join(strings.Fields(n.text), ""))
	case "script", "style":
		return
	case "img":
		r.picture(resolve(page, n.attrs["src"]))
	case "svg":
		if images := n.all("image"); len(images) > 0 {
			r.picture(resolve(page, images[0].attrs["href"]))
		} else {
			r.Pictures = append(r.Pictures, Picture{At: r.text.Len()})
		}
		return
	case "a":
		if target := resolve(page, n.attrs["href"]); target != "" {
			r.Links, r.targets = append(r.Links, Link{At: r.text.Len()}), append(r.targets, target)
		}
	}
	for _, child := range n.children {
		r.show(page, child)
	}
}

func (r *reader) picture(name string) {
	data, err := fs.ReadFile(r.Files, name)
	size, _, unknown := image.DecodeConfig(bytes.NewReader(data))
	if err != nil || unknown != nil && !bytes.Contains(data, []byte("<svg")) {
		size.Width = -1
	}
	r.Pictures = append(r.Pictures, Picture{r.text.Len(), size.Width, size.Height})
}

func (r *reader) navigation(name string) {
	for _, nav := range r.parse(name).all("nav") {
		if nav.isA("toc") {
			r.list(name, nav.all("ol")[0], 0)
		}
		for _, a := range nav.all("a") {
			if nav.isA("landmarks") && a.isA("bodymatter") {
				r.Start = r.place(resolve(name, a.attrs["href"]))
			}
		}
	}
}

// list reads the items of a nav's list, or the points of an NCX.
func (r *reader) list(file string, list *node, depth int) {
	for _, item := range list.children {
		if item.name != "li" && item.name != "navPoint" {
			continue
		}
		var title, link string
		inner := item
		for _, part := range item.children {
			switch part.name {
			case "ol":
				inner = part
			case "navPoint":
			default:
				title, link = title+part.words(), cmp.Or(link, part.attrs["href"], part.attrs["src"])
			}
		}
		r.Contents = append(r.Contents, Entry{strings.Join(strings.Fields(title), " "), depth, r.place(resolve(file, link))})
		r.list(file, inner, depth+1)
	}
}
