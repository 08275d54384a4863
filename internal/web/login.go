package web

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/icholy/digest"
	"golang.org/x/sync/semaphore"

	"readersync/internal/identity"
)

const (
	wholeTurn = 1 << 30
	// maxRounds bounds the challenges answered for one request.
	maxRounds = 4
)

// loginKey is shared by all sources that have the same login at the same application.
type loginKey struct {
	origin, application string
	credentials
}

// application is the folder before a catalog's "opds", as a proxy may keep
// several servers at one origin, each with its own way to log in.
func application(source *url.URL) string {
	if folder, _, found := strings.Cut(source.Path, "/opds"); found {
		return folder
	}
	return ""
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
	policy   atomic.Int32

	// The rest changes only under the whole turn.
	method
	// version rises with each change of method.
	version int
	proven  bool
	// sample is a request that the login worked for and that is safe to repeat.
	sample *exchange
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

func (p *pass) login(s *Session, u *url.URL, c credentials) *login {
	key := loginKey{identity.Origin(u), application(s.source), c}
	return p.logins.get(key, func() *login { return &login{credentials: c, turn: semaphore.NewWeighted(wholeTurn)} })
}

func (l *login) sign(r *http.Request) {
	if strings.Contains(l.token, " ") {
		r.Header.Set("Authorization", l.token)
	} else if l.token != "" {
		r.Header.Set("Authorization", "Bearer "+l.token)
	}
	if l.cookie != "" {
		r.Header.Set("Cookie", l.cookie)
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
	if l.policy.Load() == basicOnTrial && !x.file {
		// The caller's copy may be a guest's, and the server may take it for current.
		x.header.Del("If-None-Match")
		x.header.Del("If-Modified-Since")
	}
	var asked *challenge
	version := l.version
	if l.failure == nil && !l.inOrder && !l.owesBasic() && (l.proven || !l.hasKey()) {
		answer, err := x.send(ctx, l.sign)
		if err != nil || !l.isChallenge(answer) {
			l.noteSuccess(x)
			l.turn.Release(1)
			l.refusals.Store(0)
			return answer, err
		}
		if asked = readChallenge(answer); f.ofSource && l.method == (method{}) {
			f.refusedGuest.Store(true)
		}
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
	l.noteSuccess(x)
	return answer, err
}

func (l *login) sendAlone(ctx context.Context, f *fetch, x exchange, asked *challenge) (*http.Response, error) {
	unasked := asked == nil && l.owesBasic()
	if unasked {
		l.proven = false // A key that has worked says nothing of the password.
		l.use(method{basic: true})
	}
	renewed := false
	for round := range maxRounds {
		if asked != nil {
			if err := l.meet(ctx, f, x, asked, round, &renewed); err != nil {
				return nil, err
			}
		}
		answer, err := x.send(ctx, l.sign)
		switch {
		case err != nil:
			return nil, err
		case l.isChallenge(answer):
			asked = readChallenge(answer)
		case unasked && round == 0 && l.rejectsBasic(answer.StatusCode):
			discard(answer)
			l.policy.Store(basicNever)
			l.use(method{})
		default:
			l.accepted(x, answer, unasked && round == 0)
			return answer, nil
		}
	}
	return nil, l.refused(ctx, x, asked)
}

// meet changes the method to suit a challenge, or fails. renewed says that this request has had its new try.
func (l *login) meet(ctx context.Context, f *fetch, x exchange, asked *challenge, round int, renewed *bool) (err error) {
	switch {
	case l.hasPassword() && (l.method == method{} || l.method.basic && asked.excludesBasic() && !*renewed):
		err, *renewed = l.learn(ctx, f, x, asked), true
	case l.digest != nil && asked.digest != nil && (asked.digest.Stale || !*renewed):
		l.inOrder = l.inOrder || !asked.digest.Stale || round > 0
		*renewed = *renewed || !asked.digest.Stale
		l.use(method{digest: asked.digest})
	case l.grant != nil && !*renewed:
		err, *renewed = l.renewGrant(ctx, f), true
	default:
		return l.refused(ctx, x, asked)
	}
	if KindOf(err) == Login {
		l.failure = err
	}
	return err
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
		l.policy.Store(basicNever)
		l.use(method{digest: asked.digest})
	case asked.excludesBasic():
		return l.learnFromDocument(ctx, f, x, asked)
	case asked.other:
		return unsupportedLogin(x.url.Host)
	case !asked.basic && l.policy.Load() == basicNever:
		return fail(Login, "%s refused the request without saying how to log in (401); %s", x.url.Host, tryLater).withStatus(http.StatusUnauthorized)
	case asked.calibre:
		// One setting turns it to Digest, and a request without the login costs nothing there.
		l.policy.Store(basicNever)
		l.use(method{basic: true})
	default:
		// A bare 401 means Basic in practice.
		l.use(method{basic: true})
	}
	return nil
}

func (l *login) accepted(x exchange, answer *http.Response, unasked bool) {
	l.refusals.Store(0)
	status, sent := answer.StatusCode, l.hasKey() || l.method != method{}
	if unasked && (isRedirect(status) || status == http.StatusNotFound || strings.Contains(answer.Header.Get("Content-Type"), "html")) {
		return // The server may not have looked at the password.
	}
	// calibre answers 404 for an empty list, once the login is accepted.
	if sent && (status < 400 || status == http.StatusNotFound) {
		l.proven = true
		if l.sample == nil && !x.once {
			l.sample = &x
		}
	}
}
