package web

import (
	"context"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/icholy/digest"
	"golang.org/x/sync/semaphore"
)

const (
	wholeTurn = 1 << 30
	// maxRounds bounds the challenges answered for one request.
	maxRounds = 4
	// doubtAfter refusals in a row, a login that has worked is tested again.
	doubtAfter = 3
)

// loginKey is shared by all sources that have the same login at the same origin.
type loginKey struct {
	origin string
	credentials
}

// login is what a pass knows of one login. Requests share the turn once it has
// worked. Whatever tries or renews it takes the whole turn, so that a wrong
// password is sent once: servers ban an address after a few.
type login struct {
	credentials
	turn *semaphore.Weighted
	// count numbers the uses of a Digest nonce.
	count    atomic.Int32
	refusals atomic.Int32

	// The rest changes only under the whole turn.
	method
	// version rises with each change of method.
	version int
	proven  bool
	// witness is a request that the login worked for and that is safe to repeat.
	witness *exchange
	// inOrder is set for a server that refuses Digest counts that overtake each other.
	inOrder bool
	failure error
}

// method is how the server wants the password. It is zero until the server has asked.
type method struct {
	basic  bool
	digest *digest.Challenge
	grant  *grant
}

func newLogin(c credentials) *login {
	return &login{credentials: c, turn: semaphore.NewWeighted(wholeTurn)}
}

func (l *login) sign(r *http.Request) {
	if strings.Contains(l.token, " ") {
		r.Header.Set("Authorization", l.token)
	} else if l.token != "" {
		r.Header.Set("Authorization", "Bearer "+l.token)
	}
	if l.cookie != "" {
		r.Header.Set("Cookie", strings.TrimSuffix(l.cookie+"; "+r.Header.Get("Cookie"), "; "))
	}
	for line := range strings.Lines(l.header) {
		if name, value, found := cutField(line); found {
			r.Header.Set(name, value)
		}
	}
	switch {
	case l.method.basic:
		r.Header.Set("Authorization", "Basic "+l.credentials.basic())
	case l.digest != nil:
		signDigest(r, l.digest, l.credentials, int(l.count.Add(1)))
	case l.grant != nil:
		r.Header.Set("Authorization", "Bearer "+l.grant.AccessToken)
	}
}

// send makes a request, and answers its challenges. It never returns a 401 answer.
func (l *login) send(ctx context.Context, f *fetch, x exchange) (*http.Response, error) {
	if err := l.turn.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	var asked *challenge
	version := l.version
	if l.failure == nil && !l.inOrder && (l.proven || !l.hasKey()) {
		answer, err := x.send(ctx, l.sign)
		if err != nil || answer.StatusCode != http.StatusUnauthorized {
			l.turn.Release(1)
			l.refusals.Store(0)
			return answer, err
		}
		asked = readChallenge(answer)
	}
	l.turn.Release(1)

	if err := l.turn.Acquire(ctx, wholeTurn); err != nil {
		return nil, err
	}
	defer l.turn.Release(wholeTurn)
	if l.failure != nil {
		return nil, l.failure
	}
	if version != l.version {
		// Another request has answered the challenge meanwhile.
		asked = nil
	}
	answer, err := l.sendAlone(ctx, f, x, asked)
	if !l.proven {
		// Nothing showed the password right or wrong, so it is not yet sent up front.
		l.use(method{})
	}
	return answer, err
}

func (l *login) sendAlone(ctx context.Context, f *fetch, x exchange, asked *challenge) (*http.Response, error) {
	renewed := false
	for round := range maxRounds {
		if asked != nil {
			var err error
			switch {
			case l.method == method{} && l.hasPassword():
				err, renewed = l.learn(ctx, f, x, asked), true
			case l.digest != nil && asked.digest != nil && (asked.digest.Stale || !renewed):
				l.inOrder = l.inOrder || !asked.digest.Stale || round > 0
				renewed = renewed || !asked.digest.Stale
				l.use(method{digest: asked.digest})
			case l.grant != nil && !renewed:
				err, renewed = l.renewGrant(ctx, f), true
			default:
				return nil, l.refused(ctx, x)
			}
			if KindOf(err) == Login {
				l.failure = err
			}
			if err != nil {
				return nil, err
			}
		}
		answer, err := x.send(ctx, l.sign)
		if err != nil {
			return nil, err
		}
		if answer.StatusCode != http.StatusUnauthorized {
			l.accepted(x, answer.StatusCode)
			return answer, nil
		}
		asked = readChallenge(answer)
	}
	return nil, l.refused(ctx, x)
}

func (l *login) use(m method) {
	// A server may give the same nonce again, and then expects the count to go on.
	if m.digest == nil || l.digest == nil || m.digest.Nonce != l.digest.Nonce {
		l.count.Store(0)
	}
	l.method = m
	l.version++
}

// learn picks the way to send the password from a server's first challenge.
func (l *login) learn(ctx context.Context, f *fetch, x exchange, asked *challenge) error {
	switch {
	case asked.digest != nil:
		l.use(method{digest: asked.digest})
	case !asked.basic && (asked.document != nil || asked.documentURL != ""):
		return l.learnFromDocument(ctx, f, x, asked)
	case asked.other:
		return unsupportedLogin(x.url.Host)
	default:
		// A bare 401 means Basic in practice.
		l.use(method{basic: true})
	}
	return nil
}

func unsupportedLogin(host string) error {
	return fail(Login, "%s wants a kind of login that a user and password cannot give; use token, header or cookie", host).
		withStatus(http.StatusUnauthorized)
}

func (l *login) accepted(x exchange, status int) {
	l.refusals.Store(0)
	sent := l.hasKey() || l.method != method{}
	// calibre answers 404 for an empty list, once the login is accepted.
	if sent && (status < 400 || status == http.StatusNotFound) {
		l.proven = true
		if l.witness == nil && !x.once {
			l.witness = &x
		}
	}
}

// refused tells a wrong login, which ends all its requests, from one item that the account may not have.
func (l *login) refused(ctx context.Context, x exchange) error {
	if l.proven && (l.refusals.Add(1) < doubtAfter || l.stillWorks(ctx)) {
		return fail(Login, "%s refused the login for this item (401); check what the account may download", x.url.Host).
			withStatus(http.StatusUnauthorized)
	}
	l.failure = l.wrong(x.url.Host)
	return l.failure
}

func (l *login) stillWorks(ctx context.Context) bool {
	l.refusals.Store(0)
	if l.witness == nil {
		return true
	}
	answer, err := l.witness.send(ctx, l.sign)
	if err != nil {
		return true
	}
	discard(answer)
	return answer.StatusCode != http.StatusUnauthorized
}

func (c credentials) wrong(host string) error {
	what := "user and password"
	switch {
	case c.hasPassword():
	case c.token != "":
		what = "token"
	case c.header != "":
		what = "header"
	default:
		what = "cookie"
	}
	return fail(Login, "%s refused the login (401); check the %s", host, what).withStatus(http.StatusUnauthorized)
}
