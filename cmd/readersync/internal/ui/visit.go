package ui

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/config"
	"readersync/internal/plain"
)

//go:embed templates assets
var files embed.FS

// parseTemplates joins each screen's file to the layout.
func parseTemplates() (map[string]*template.Template, error) {
	names, err := fs.Glob(files, "templates/*.html")
	if err != nil {
		return nil, err
	}
	templates := map[string]*template.Template{}
	for _, name := range names {
		t := template.New("layout.tmpl").Funcs(template.FuncMap{"count": plain.Count})
		if templates[strings.TrimSuffix(path.Base(name), ".html")], err = t.ParseFS(files, "templates/*.tmpl", name); err != nil {
			return nil, err
		}
	}
	return templates, nil
}

// visit is one request.
type visit struct {
	*Server
	ctx context.Context
	w   http.ResponseWriter
	r   *http.Request

	// These are set by onLibrary. unusable is why there are no sources.
	library  string
	engine   *agent.Agent
	editor   *setup.Editor
	sources  []config.Source
	unusable error
}

// screen is a page to show.
type screen struct {
	Template, Title, Tab string
	Status               int
	// Live screens keep themselves up to date, and the Last has no links.
	Live, Last bool
	// Body is the template's own view.
	Body any

	Notice  string
	Working bool
}

func (s *Server) answer(w http.ResponseWriter, r *http.Request, handle func(*visit) error) {
	v := &visit{Server: s, ctx: r.Context(), w: w, r: r}
	if err := handle(v); err != nil {
		if err := v.show(screen{Template: "problem", Title: "That did not work", Status: http.StatusConflict, Body: v.explain(err)}); err != nil {
			http.Error(w, v.explain(err), http.StatusInternalServerError)
		}
	}
}

var errEjected = errors.New("the reader is not connected, so nothing was changed; plug it in and try again")

// onLibrary runs a handler only while the reader is there.
func onLibrary(handle func(*visit) error) func(*visit) error {
	return func(v *visit) error {
		if v.library = v.finder.find(); v.library == "" {
			if v.r.Method == http.MethodPost {
				return errEjected
			}
			return v.showReaders(true)
		}
		options := v.options.Agent
		options.Library, options.HTTP = v.library, v.options.NewClient()
		v.engine, v.editor = agent.New(options), setup.New(options)
		v.sources, v.unusable = v.editor.Sources(v.ctx)
		for _, source := range v.sources {
			source.Access.Hide(&v.secrets)
		}
		return handle(v)
	}
}

// stillThere goes between anything slow and a write.
func (v *visit) stillThere() error {
	if v.finder.find() != v.library {
		return errEjected
	}
	return nil
}

func (v *visit) show(s screen) error {
	s.Notice, _ = v.notices.get(v.query("said"))
	s.Working = v.worker.view().Running
	var page bytes.Buffer
	if err := v.templates[s.Template].Execute(&page, s); err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(max(s.Status, http.StatusOK))
	v.w.Write(page.Bytes())
	return nil
}

// formStatus is that of a form, which may be shown again with what was wrong.
func (v *visit) formStatus() int {
	if v.r.Method == http.MethodPost {
		return http.StatusUnprocessableEntity
	}
	return http.StatusOK
}

// goTo ends a change by leading to a page, with a notice unless that is "".
func (v *visit) goTo(page, notice string) error {
	to, err := url.Parse(v.guard.base + page)
	if err != nil {
		return err
	}
	if notice != "" {
		query := to.Query()
		query.Set("said", v.notices.put(v.clean(notice)))
		to.RawQuery = query.Encode()
	}
	http.Redirect(v.w, v.r, to.String(), http.StatusSeeOther)
	return nil
}

func (v *visit) query(name string) string { return v.r.URL.Query().Get(name) }

func (v *visit) posted(name string) string { return strings.TrimSpace(v.r.PostFormValue(name)) }
