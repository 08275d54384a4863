package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"
	"time"

	"readersync/internal/limits"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
)

// Kind is the class of a failure.
type Kind int

// The kinds of failure.
const (
	Offline     Kind = iota + 1 // no route, no name service, or a Wi-Fi sign-in page
	Unreachable                 // the network works, but this server does not answer
	Interrupted                 // an answer was cut, or stalled
	Login                       // a login is missing or wrong
	Forbidden
	NotFound
	Gone
	Busy   // the server asked for a pause
	Server // any other wrong answer
	Certificate
	Refused // the request was not made: a bad URL, or a guard
	TooLarge
)

// Error is every failure of a request or of reading its body, but the end of
// its context. Its text names the cause and the next step, and no part of a
// URL but the host.
type Error struct {
	Kind Kind
	// Status is the HTTP status, if there was one.
	Status int
	// RetryAt is when the server asked to be tried again, or zero.
	RetryAt time.Time

	text string
	step advice.Step
	// retryNow marks a passing failure that may be over within this pass.
	retryNow bool
	// garbled marks an answer that was damaged on its way.
	garbled bool
	// unconnected says that no connection could be made, whatever the request.
	unconnected bool
}

func (e *Error) Error() string { return e.text }

// NextStep gives the end of the text a kind, where it names an attribute.
func (e *Error) NextStep() advice.Step { return e.step }

// advising gives the next step its kind.
func (e *Error) advising(kind advice.Kind) *Error {
	e.step.Kind = kind
	_, e.step.Text, _ = strings.Cut(e.text, "; ")
	return e
}

// KindOf returns the kind of the Error in err, or 0 if there is none.
func KindOf(err error) Kind {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Kind
	}
	return 0
}

// IsPassing reports whether a failure is of the moment and says nothing of the
// thing asked for, so that the same request may work in a later pass. Nothing
// is given up for it, and nothing worse is taken in its place.
func IsPassing(err error) bool {
	e, ok := errors.AsType[*Error](err)
	if !ok {
		return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	}
	switch e.Kind {
	case Offline, Unreachable, Interrupted, Busy:
		return true
	}
	return e.retryNow || e.garbled || e.Status >= http.StatusInternalServerError
}

// IsCut reports whether a connection broke, so that asking again at once may
// work. A stall is not a cut: it would only be waited for again.
func IsCut(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Kind == Interrupted && e.retryNow
}

const tryLater = "it will be tried again later"

func fail(kind Kind, format string, args ...any) *Error {
	return &Error{Kind: kind, text: plain.Line(fmt.Sprintf(format, args...))}
}

func (e *Error) worthRetry() *Error {
	e.retryNow = true
	return e
}

func garbled(host, what string) *Error {
	e := fail(Server, "%s sent %s; %s", host, what, tryLater)
	e.garbled = true
	return e
}

func (e *Error) withStatus(status int) *Error {
	e.Status = status
	return e
}

func tooLarge(limit int64) *Error {
	return fail(TooLarge, "it is larger than %s; look for a smaller version", limits.Text(limit))
}

// statusError words an answer that is neither content nor a redirect.
func statusError(host string, status int) *Error {
	var e *Error
	switch status {
	case http.StatusUnauthorized:
		e = fail(Login, "%s asks for a login (401); give the source its user and password", host).advising(advice.GiveLogin)
	case http.StatusPaymentRequired, http.StatusForbidden, http.StatusUnavailableForLegalReasons:
		e = fail(Forbidden, "%s does not allow access (%d); check the login and what the account may do", host, status)
	case http.StatusNotFound:
		e = fail(NotFound, "it was not found on %s (404); check the address", host).advising(advice.CheckAddress)
	case http.StatusGone:
		e = fail(Gone, "it is gone from %s for good (410); remove it or find its new address", host)
	case http.StatusProxyAuthRequired:
		e = fail(Unreachable, "the proxy asks for a login (407); put it in HTTP_PROXY and HTTPS_PROXY")
	case http.StatusNetworkAuthenticationRequired:
		e = fail(Offline, "the Wi-Fi network wants you to sign in (511); do so in a browser, or use another network")
	case http.StatusTooManyRequests:
		e = fail(Busy, "%s has had too many requests (429); %s", host, tryLater).worthRetry()
	case http.StatusServiceUnavailable:
		e = fail(Busy, "%s is busy or down for maintenance (503); %s", host, tryLater).worthRetry()
	default:
		if status >= 500 || status == http.StatusRequestTimeout {
			e = fail(Server, "%s had a server error (%d); %s", host, status, tryLater)
			e.retryNow = status != http.StatusNotImplemented
		} else {
			e = fail(Server, "%s did not accept the request (%d); check the address", host, status)
		}
	}
	return e.withStatus(status)
}

// Windows numbers its socket errors apart from those in package syscall.
const (
	windowsNetworkDown        = syscall.Errno(10050)
	windowsNetworkUnreachable = syscall.Errno(10051)
	windowsConnectionRefused  = syscall.Errno(10061)
)

func isOffline(err error) bool {
	switch errno, _ := errors.AsType[syscall.Errno](err); errno {
	case syscall.ENETUNREACH, syscall.ENETDOWN, syscall.EADDRNOTAVAIL, syscall.EAFNOSUPPORT, windowsNetworkDown, windowsNetworkUnreachable:
		return true
	}
	return false
}

func dialError(host string, err error) *Error {
	switch {
	case isOffline(err):
		return fail(Offline, "there is no network connection to %s; check that Wi-Fi is on", host)
	case errors.Is(err, syscall.ECONNREFUSED), errors.Is(err, windowsConnectionRefused):
		return fail(Unreachable, "%s refused the connection; check the address and that the server is running", host).worthRetry()
	}
	return fail(Unreachable, "%s cannot be reached; check the address and that the server is on", host)
}

// exchangeError words a failure between connecting and the end of the header.
// It never quotes err, which may hold the server's bytes.
func exchangeError(host string, proxied bool, err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	operation, network := errors.AsType[*net.OpError](err)
	switch text := err.Error(); {
	case notTLS:
		return fail(Unreachable, "%s does not speak HTTPS; if it is your own server, begin its address with http://", host)
	case network && operation.Op == "remote error", strings.HasPrefix(text, "tls: "):
		return fail(Certificate, "no secure connection could be agreed with %s; check the server's HTTPS settings", host)
	case network, errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), strings.Contains(text, "closed idle connection"):
		return fail(Interrupted, "%s closed the connection without an answer; %s", host, tryLater).worthRetry()
	case proxied:
		return fail(Unreachable, "the proxy gave no connection to %s; check HTTP_PROXY and HTTPS_PROXY", host)
	}
	return fail(Server, "%s did not answer as a web server does; check the address and its port", host)
}
