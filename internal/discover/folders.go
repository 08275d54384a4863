package discover

import (
	"net/url"
	"path"
	"slices"
	"strings"
)

// within joins folders and paths into addresses, which keep calibre's and COPS's choice of library.
func (t *trial) within(folders, paths []string) (addresses []string) {
	query := url.Values{}
	for _, name := range []string{calibreLibrary, "db"} {
		if value := t.session.Source().Query().Get(name); value != "" {
			query.Set(name, value)
		}
	}
	for _, folder := range folders {
		for _, name := range paths {
			u := url.URL{Scheme: t.at.Scheme, Host: t.at.Host, Path: folder}
			addresses = append(addresses, strings.TrimSuffix(u.String()+name+"?"+query.Encode(), "?"))
		}
	}
	return addresses
}

// folders are where the server's front page may be, the likeliest first: where
// the page says that it is, and then from the page's own folder up to the root.
func (t *trial) folders() []string {
	const deepest = 4
	segments := strings.FieldsFunc(folderOf(t.at.Path), func(r rune) bool { return r == '/' })
	var folders []string
	for depth := min(len(segments), deepest); depth > 0; depth-- {
		folders = append(folders, "/"+strings.Join(segments[:depth], "/")+"/")
	}
	folders = append(folders, "/")
	for _, stated := range t.statedFolders() {
		// A proxy that moves a server to a sub-path may leave its pages saying "/".
		if i := slices.Index(folders, stated); i > 0 && stated != "/" {
			return slices.Insert(slices.Delete(folders, i, i+1), 0, stated)
		}
	}
	return folders
}

// statedFolders reads the page's base, and where its scripts and styles come from.
func (t *trial) statedFolders() []string {
	folders := []string{t.page.Base}
	for _, asset := range t.page.Assets {
		folder, _ := path.Split(asset)
		for _, usual := range []string{"/static/", "/assets/", "/js/", "/css/"} {
			if before, _, found := strings.Cut(folder, usual); found {
				folder = before + "/"
			}
		}
		folders = append(folders, folder)
	}
	return folders
}

// folderOf takes a page's path for a folder, but for a script, a file, a login page or calibre's plain page, and what follows it.
func folderOf(pagePath string) string {
	folder := "/"
	for segment := range strings.FieldsFuncSeq(pagePath, func(r rune) bool { return r == '/' }) {
		if segment == "login" || segment == "mobile" || slices.Contains([]string{".php", ".html", ".htm"}, path.Ext(segment)) {
			break
		}
		folder += segment + "/"
	}
	return folder
}
