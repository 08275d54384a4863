package web

import (
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"time"
	"unicode/utf8"

	"readersync/internal/plain"
	"readersync/internal/scan/textenc"
)

const (
	// A longer body is a whole page or a stack trace, not an explanation.
	maxReasonBytes  = 1 << 10
	maxReasonLength = 200
)

// readReason returns a server's short explanation of a refusal, or "". It may hold secrets.
func readReason(answer *http.Response) string {
	w, ok := answer.Body.(*wire)
	if !ok {
		return ""
	}
	defer time.AfterFunc(shortWait, w.release).Stop()
	data, err := io.ReadAll(io.LimitReader(plainBody(answer, maxDiscarded), maxReasonBytes+1))
	if err != nil || len(data) > maxReasonBytes || !utf8.Valid(data) {
		return ""
	}
	return reasonIn(strings.TrimSpace(string(data)), answer.StatusCode)
}

func reasonIn(text string, status int) string {
	switch {
	case strings.HasPrefix(text, "{"), strings.HasPrefix(text, `"`):
		text = reasonInJSON([]byte(text))
	case strings.HasPrefix(text, "<") && status == http.StatusNotFound:
		return "" // Such a page only says "not found" at length.
	case strings.HasPrefix(text, "<"):
		_, text, _ = strings.Cut(text, "<p>")
		text, _, _ = strings.Cut(text, "</p>")
		text = textenc.Plain(text)
	}
	text = strings.TrimRight(plain.Line(text), ". ")
	if bare := strings.Trim(strings.ToLower(text), "0123456789: "); strings.TrimPrefix(bare, "page ") == strings.ToLower(http.StatusText(status)) {
		return ""
	}
	return text
}

func reasonInJSON(data []byte) (reason string) {
	// A value of another shape stays empty.
	var problem struct{ Detail, Message, Error, Title string }
	if json.Unmarshal(data, &reason) != nil {
		_ = json.Unmarshal(data, &problem)
	}
	return cmp.Or(reason, problem.Detail, problem.Message, problem.Error, problem.Title)
}

// saying adds a server's own words to the cause of a failure.
func (e *Error) saying(s *Session, reason string) *Error {
	if cause, step, found := strings.Cut(e.text, "; "); found && reason != "" {
		e.text = cause + `, saying "` + plain.Shorten(s.secrets.Quote(reason), maxReasonLength) + `"; ` + step
	}
	return e
}
