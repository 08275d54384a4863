package web

import (
	"encoding/base64"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// readDataURL answers from the part of a data: URL after its scheme.
func readDataURL(opaque string, limit int64) (*Response, error) {
	kind, content, found := strings.Cut(opaque, ",")
	if unescaped, err := url.PathUnescape(content); err == nil {
		content = unescaped
	}
	const mark = ";base64"
	if start := len(kind) - len(mark); start >= 0 && strings.EqualFold(kind[start:], mark) {
		tidy := strings.NewReplacer("-", "+", "_", "/", "=", "", " ", "", "\t", "").Replace(content)
		decoded, err := base64.RawStdEncoding.DecodeString(tidy)
		kind, content, found = kind[:start], string(decoded), found && err == nil
	}
	switch {
	case !found:
		return nil, fail(Refused, "the data embedded in the link is damaged; tell the source's owner")
	case limit > 0 && int64(len(content)) > limit:
		return nil, tooLarge(limit)
	}
	return &Response{
		Body: io.NopCloser(strings.NewReader(content)), URL: &url.URL{Scheme: "data"},
		Header: http.Header{}, ContentType: kind, Length: int64(len(content)),
	}, nil
}
