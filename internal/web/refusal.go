package web

import (
	"context"
	"net/http"

	"readersync/internal/plain/advice"
)

// doubtAfter refusals in a row, a login that has worked is tested again.
const doubtAfter = 3

// refused tells a wrong login, which ends all its requests, from one item that the account may not have.
func (l *login) refused(ctx context.Context, x exchange, asked *challenge) error {
	if l.proven && (l.refusals.Add(1) < doubtAfter || l.stillWorks(ctx)) {
		return fail(Login, "%s refused the login for this item (401); check what the account may download", x.url.Host).
			saying(x.session, asked.reason).withStatus(http.StatusUnauthorized)
	}
	l.failure = l.wrong(x.url.Host).saying(x.session, asked.reason)
	return l.failure
}

func (l *login) stillWorks(ctx context.Context) bool {
	l.refusals.Store(0)
	if l.sample == nil {
		return true
	}
	answer, err := l.sample.send(ctx, l.sign)
	if err != nil {
		return true
	}
	discard(answer)
	return answer.StatusCode != http.StatusUnauthorized
}

func (c credentials) wrong(host string) *Error {
	what, kind := "user and password", advice.GiveToken
	switch {
	case c.hasPassword():
		kind = advice.GiveLogin
	case c.token != "":
		what = "token"
	case c.header != "":
		what = "header"
	default:
		what = "cookie"
	}
	return fail(Login, "%s refused the login (401); check the %s", host, what).advising(kind).withStatus(http.StatusUnauthorized)
}

func unsupportedLogin(host string) error {
	return fail(Login, "%s wants a kind of login that a user and password cannot give; use token, header or cookie", host).
		advising(advice.GiveToken).withStatus(http.StatusUnauthorized)
}
