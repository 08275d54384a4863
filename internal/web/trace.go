package web

import (
	"fmt"
	"net/http"
	"time"

	"readersync/internal/plain"
)

// Trace tells of one request that went out: each redirect, challenge and retry
// has its own. It holds no secret.
type Trace struct {
	Method string
	// URL has its keys hidden.
	URL string
	// Status is 0 if no answer came, and Err then says why.
	Status int
	Err    error
	// Took is the time until the answer began.
	Took time.Duration
}

// String is one line for a log.
func (t Trace) String() string {
	outcome := fmt.Sprint(t.Status)
	if t.Err != nil {
		outcome = t.Err.Error()
	}
	return fmt.Sprintf("%s %s: %s (%d ms)", t.Method, t.URL, outcome, t.Took.Milliseconds())
}

func (x exchange) trace(request *http.Request, started time.Time, status int, err error) {
	if x.pass.Trace != nil {
		address := x.session.secrets.Text(plain.Line(x.url.String()))
		x.pass.Trace(Trace{Method: request.Method, URL: address, Status: status, Err: err, Took: time.Since(started)})
	}
}
