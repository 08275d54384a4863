package web

import (
	"bytes"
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
	if err != nil {
		return ""
	}
	return reasonIn(data, answer.StatusCode)
}

func reasonIn(data []byte, status int) string {
	if len(data) > maxReasonBytes || bytes.IndexByte(data, 0) >= 0 {
		return ""
	}
	text := strings.TrimSpace(string(data))
	if !utf8.ValidString(text) {
		if !strings.Contains(text, " ") {
			return ""
		}
		text = fromLatin1(text)
	}
	switch {
	case strings.HasPrefix(text, "{"), strings.HasPrefix(text, `"`):
		text = reasonInJSON([]byte(text))
	case strings.HasPrefix(text, "<") && status == http.StatusNotFound:
		return "" // Such a page only says "not found" at length.
	case strings.HasPrefix(text, "<"):
		text = reasonInMarkup(text)
	}
	text = strings.TrimRight(plain.Line(text), ". ")
	bare := strings.TrimPrefix(strings.Trim(strings.ToLower(text), "0123456789: "), "page ")
	if strings.EqualFold(bare, http.StatusText(status)) {
		return ""
	}
	return text
}

func reasonInMarkup(text string) string {
	for _, name := range []string{"p", "Message", "message", "h1", "body"} {
		if _, inner, found := strings.Cut(text, "<"+name+">"); found {
			inner, _, _ = strings.Cut(inner, "</"+name+">")
			return textenc.Plain(inner)
		}
	}
	return ""
}

// reasonInJSON takes a string, the first of a list, or an object's likeliest member.
func reasonInJSON(data []byte) (reason string) {
	var list []json.RawMessage
	var problem struct{ Detail, Message, Error, Errors, Title json.RawMessage }
	if json.Unmarshal(data, &reason) != nil && json.Unmarshal(data, &list) != nil && json.Unmarshal(data, &problem) == nil {
		list = []json.RawMessage{problem.Detail, problem.Message, problem.Error, problem.Errors, problem.Title}
	}
	for _, item := range list {
		if reason = reasonInJSON(item); reason != "" {
			break
		}
	}
	return reason
}

// saying adds a server's own words to the cause of a failure.
func (e *Error) saying(s *Session, reason string) *Error {
	if cause, step, found := strings.Cut(e.text, "; "); found && reason != "" {
		e.text = cause + `, saying "` + plain.Shorten(s.secrets.Quote(reason), maxReasonLength) + `"; ` + step
	}
	return e
}
