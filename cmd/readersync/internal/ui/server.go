// Package ui serves the page on which an owner sets up and fills a reader from
// a PC. It holds nothing open on the reader between requests.
package ui

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"html/template"
	"net"
	"net/http"
	"strconv"
	"time"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/install"
	"readersync/internal/picture"
	"readersync/internal/web"
	"readersync/internal/web/secret"
	"readersync/shelf"
)

// Options is what the page works with.
type Options struct {
	// Agent needs Host and Now. Without Library, the page follows the connected reader.
	Agent     agent.Options
	NewClient func() *web.Client
	// Port is 0 for any free one.
	Port     int
	Packages install.Source
}

// Server is the page, listening on loopback.
type Server struct {
	options   Options
	listener  net.Listener
	guard     guard
	templates map[string]*template.Template
	// life ends when the page does, and quit ends it.
	life context.Context
	quit context.CancelFunc

	finder finder
	worker worker
	// browser fetches catalogs and their covers. Each agent has a client of its own.
	browser *web.Client
	fitter  *picture.Fitter
	// secrets knows every login and key that the page has come across.
	secrets secret.Redactor

	notices   handles[string]
	addresses handles[string]
	drafts    handles[setup.Draft]
	stops     handles[*stop]
	books     handles[listedBook]
	offered   handles[shelf.Offered]
}

// Listen takes the port. Serve then answers on it.
func Listen(o Options) (*Server, error) {
	templates, err := parseTemplates()
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp4", "127.0.0.1:"+strconv.Itoa(o.Port))
	if err != nil {
		return nil, fmt.Errorf("the page cannot listen on port %d of 127.0.0.1, which may be in use; choose another with --port, or leave it out", o.Port)
	}
	return &Server{
		options: o, listener: listener, templates: templates, browser: o.NewClient(), fitter: picture.NewFitter(),
		guard:  guard{host: listener.Addr().String(), token: rand.Text(), session: rand.Text(), base: "/" + rand.Text() + "/"},
		finder: finder{host: o.Agent.Host, named: o.Agent.Library != "", chosen: o.Agent.Library},
	}, nil
}

// URL is the address to open. Whoever has it can use the page.
func (s *Server) URL() string { return "http://" + s.guard.host + "/?token=" + s.guard.token }

// Serve answers until ctx ends or the owner quits, and then lets go of the reader.
func (s *Server) Serve(ctx context.Context) error {
	s.life, s.quit = context.WithCancel(ctx)
	defer s.quit()
	s.finder.find() // What the drive is now tells an ejection later.
	server := &http.Server{
		Handler: s.guard.protect(s.routes()), ReadHeaderTimeout: time.Minute,
		BaseContext: func(net.Listener) context.Context { return s.life },
	}
	failed := make(chan error, 1)
	go func() {
		failed <- server.Serve(s.listener)
		s.quit()
	}()
	<-s.life.Done()
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	_ = server.Shutdown(grace) // A browser's spare connection may outlast it.
	s.worker.wait()
	if err := <-failed; !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("the page stopped listening (%w); start it again", err)
	}
	return nil
}

// routes are all in one folder, so that every link can be relative.
func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	for pattern, handle := range map[string]func(*visit) error{
		"GET /{$}":          onLibrary((*visit).home),
		"POST /install":     onLibrary((*visit).install),
		"GET /add":          onLibrary((*visit).addPage),
		"POST /add":         onLibrary((*visit).add),
		"POST /import":      onLibrary((*visit).importList),
		"GET /browse":       onLibrary((*visit).browse),
		"POST /sync-this":   onLibrary((*visit).syncThis),
		"POST /get":         onLibrary((*visit).getBook),
		"GET /editions":     onLibrary((*visit).editions),
		"POST /editions":    onLibrary((*visit).arrange),
		"POST /paper":       onLibrary((*visit).makePaper),
		"POST /own-address": onLibrary((*visit).useOwnAddress),
		"GET /options":      onLibrary((*visit).optionsPage),
		"POST /options":     onLibrary((*visit).saveOptions),
		"POST /remove":      onLibrary((*visit).remove),
		"POST /sync":        onLibrary((*visit).sync),
		"GET /shelf":        onLibrary((*visit).shelf),
		"POST /bring-back":  onLibrary((*visit).bringBack),
		"GET /trash":        onLibrary((*visit).trash),
		"POST /restore":     onLibrary((*visit).restore),
		"GET /cover":        (*visit).cover,
		"GET /progress":     (*visit).progress,
		"POST /stop":        (*visit).stopWork,
		"GET /readers":      (*visit).readers,
		"POST /readers":     (*visit).chooseReader,
		"POST /quit":        (*visit).goodbye,
	} {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { s.answer(w, r, handle) })
	}
	mux.HandleFunc("GET /assets/{name}", func(w http.ResponseWriter, r *http.Request) {
		// The path is new at each start, and the last page needs its style after the end.
		w.Header().Set("Cache-Control", "private, max-age=86400")
		http.ServeFileFS(w, r, files, "assets/"+r.PathValue("name"))
	})
	return mux
}

func (v *visit) goodbye() error {
	v.worker.stop()
	v.worker.wait()
	defer v.quit()
	return v.show(screen{Template: "goodbye", Title: "Closed", Last: true})
}
