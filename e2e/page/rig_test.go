package page

import (
	"bufio"
	"bytes"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/andybalholm/cascadia"
	"golang.org/x/net/html"

	"readersync/internal/testkit"
)

const patience = 3 * time.Minute

// owner is a running page, and someone who uses it with no JavaScript.
type owner struct {
	t       *testing.T
	process *exec.Cmd
	// address is the printed one, and base is where it led.
	address string
	base    *url.URL
	client  *http.Client
	// received is every address and body that the browser was sent.
	received strings.Builder
}

func open(t *testing.T, library testkit.Library, args ...string) *owner {
	t.Helper()
	return start(t, testkit.Build(t).Command(t, append([]string{"ui", "--no-browser", "--library", library.Dir}, args...)...))
}

func start(t *testing.T, process *exec.Cmd) *owner {
	t.Helper()
	stdout, err := process.StdoutPipe()
	testkit.Must(t, err)
	testkit.Must(t, process.Start())
	t.Cleanup(func() {
		_ = process.Process.Kill()
		_ = process.Wait()
	})
	line, err := bufio.NewReader(stdout).ReadString('\n')
	testkit.Must(t, err)
	jar, err := cookiejar.New(nil)
	testkit.Must(t, err)
	o := &owner{t: t, process: process, address: strings.TrimSpace(line), client: &http.Client{Jar: jar, Timeout: patience, Transport: &http.Transport{}}}
	o.base = &url.URL{}
	o.base = o.get(o.address).url
	return o
}

func emptyLibrary(t *testing.T) testkit.Library {
	return testkit.Library{Dir: t.TempDir(), Binary: testkit.Build(t)}
}

// plugIn makes a Kobo's drive appear on the machine whose files are under root.
func plugIn(t *testing.T, root, name string) testkit.Library {
	drive := testkit.Library{Dir: filepath.Join(root, "media", name), Binary: testkit.Build(t)}
	drive.Write(t, ".kobo/version", []byte("N000000000000,4.1.15,4.41.23145,4.1.15,4.1.15,00000000-0000-0000-0000-000000000390"))
	return drive
}

func (o *owner) request(method, address string, body io.Reader) *http.Request {
	o.t.Helper()
	to, err := o.base.Parse(address)
	testkit.Must(o.t, err)
	request, err := http.NewRequest(method, to.String(), body)
	testkit.Must(o.t, err)
	if method == http.MethodPost {
		request.Header.Set("Origin", "http://"+to.Host)
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	return request
}

func (o *owner) do(request *http.Request) *screen {
	o.t.Helper()
	response, err := o.client.Do(request)
	testkit.Must(o.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	testkit.Must(o.t, err)
	o.received.WriteString(response.Request.URL.String() + "\n" + string(body))
	root, err := html.Parse(bytes.NewReader(body))
	testkit.Must(o.t, err)
	return &screen{owner: o, url: response.Request.URL, status: response.StatusCode, header: response.Header, body: body, root: root}
}

func (o *owner) get(address string) *screen {
	o.t.Helper()
	return o.do(o.request(http.MethodGet, address, nil))
}

func (o *owner) post(address string, form url.Values) *screen {
	o.t.Helper()
	return o.do(o.request(http.MethodPost, address, strings.NewReader(form.Encode())))
}

func (o *owner) upload(name string, data []byte) *screen {
	o.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	part, err := form.CreateFormFile("file", name)
	testkit.Must(o.t, err)
	_, err = part.Write(data)
	testkit.Must(o.t, err)
	testkit.Must(o.t, form.Close())
	request := o.request(http.MethodPost, "import", &body)
	request.Header.Set("Content-Type", form.FormDataContentType())
	return o.do(request)
}

func (o *owner) add(address string) *screen {
	o.t.Helper()
	return o.get("add").press("Add", "url", address)
}

func (o *owner) sync() *screen {
	o.t.Helper()
	return o.get("./").press("Sync now").settled()
}

func (o *owner) neverSaw(secrets ...string) {
	o.t.Helper()
	for _, secret := range secrets {
		if strings.Contains(o.received.String(), secret) {
			o.t.Errorf("the browser was sent %q", secret)
		}
	}
}

// screen is one answer.
type screen struct {
	*owner
	url    *url.URL
	status int
	header http.Header
	body   []byte
	root   *html.Node
}

func (s *screen) all(selector string) []*html.Node {
	return cascadia.QueryAll(s.root, cascadia.MustCompile(selector))
}

func textOf(node *html.Node) string {
	var text strings.Builder
	for n := range node.Descendants() {
		if n.Type == html.TextNode {
			text.WriteString(n.Data)
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func attribute(node *html.Node, name string) string {
	for _, a := range node.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}

func (s *screen) texts(selector string) (texts []string) {
	for _, node := range s.all(selector) {
		texts = append(texts, textOf(node))
	}
	return texts
}

func (s *screen) says(parts ...string) *screen {
	s.t.Helper()
	return s.saysAt("body", parts...)
}

func (s *screen) saysAt(selector string, parts ...string) *screen {
	s.t.Helper()
	if len(s.all(selector)) == 0 {
		s.t.Fatalf("there is no %s in: %s", selector, textOf(s.root))
	}
	testkit.Contains(s.t, strings.Join(s.texts(selector), "\n"), parts...)
	return s
}

func (s *screen) named(selector, label string) *html.Node {
	s.t.Helper()
	for _, node := range s.all(selector) {
		if textOf(node) == label || attribute(node, "aria-label") == label {
			return node
		}
	}
	s.t.Fatalf("there is no %s %q in: %s", selector, label, textOf(s.root))
	return nil
}

func (s *screen) follow(label string) *screen {
	s.t.Helper()
	return s.get(attribute(s.named("a", label), "href"))
}

// press submits a button's form as a browser would, after typing names and values.
func (s *screen) press(label string, typed ...string) *screen {
	s.t.Helper()
	button := s.named("button", label)
	form := button
	for form.Data != "form" {
		form = form.Parent
	}
	values := url.Values{}
	for _, control := range append(cascadia.QueryAll(form, cascadia.MustCompile("input:not([type=checkbox]), select")), button) {
		name := attribute(control, "name")
		if chosen := cascadia.Query(control, cascadia.MustCompile("[selected]")); chosen != nil {
			control = chosen
		}
		if name != "" {
			values.Set(name, attribute(control, "value"))
		}
	}
	for i := 0; i < len(typed); i += 2 {
		if len(s.all(`[name="`+typed[i]+`"]`)) == 0 {
			s.t.Fatalf("there is no field %s in: %s", typed[i], textOf(s.root))
		}
		values.Set(typed[i], typed[i+1])
	}
	if attribute(form, "method") == "post" {
		return s.post(attribute(form, "action"), values)
	}
	return s.get(attribute(form, "action") + "?" + values.Encode())
}

// settled reloads the page for as long as it asks a browser without JavaScript to.
func (s *screen) settled() *screen {
	s.t.Helper()
	testkit.Eventually(s.t, "the page to settle", func() bool {
		s = s.get(s.url.String())
		return !bytes.Contains(s.body, []byte(`http-equiv="refresh"`))
	})
	return s
}
