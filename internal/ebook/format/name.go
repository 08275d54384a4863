package format

import (
	"path"
	"strings"
)

// WithoutExtension drops a file name's ending, all of it for such as ".kepub.epub".
func WithoutExtension(name string) string {
	if kind := FromName(name); kind != "" && strings.HasSuffix(strings.ToLower(name), kind.Ext()) {
		return name[:len(name)-len(kind.Ext())]
	}
	return strings.TrimSuffix(strings.TrimSuffix(name, path.Ext(name)), ".tar")
}
