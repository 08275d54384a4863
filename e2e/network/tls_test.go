package network_test

import (
	"net/http"
	"runtime"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web/webtest"
)

func TestSelfSignedServer(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	certificate := webtest.Certificate(t, "127.0.0.1")
	s := shelf("One")
	// As behind a TLS proxy, the catalog's links say http.
	s.set("/opds", func(w http.ResponseWriter, r *http.Request) {
		catalog(entry("One", "http://"+r.Host+"/books/One", ""))(w, r)
	})
	url := webtest.Serve(t, webtest.Basic("ann", "pw", s.serve), certificate).URL + "/opds"
	const login = `user="ann" password="pw"`
	pin := `pin="` + webtest.Fingerprint(certificate) + `"`

	for attribute, cause := range map[string]string{"": "self-signed", `pin="` + webtest.Fingerprint(webtest.Certificate(t, "old")) + `"`: "not the pinned"} {
		library := testkit.NewLibrary(t, source("Home", url, login, attribute))
		testkit.Contains(t, library.Sync(t).Problems(), "Home", cause, pin)
		testkit.Contains(t, string(library.Read(t, "readersync-status.log")), pin)
		wantBooks(t, library)
	}
	for _, attribute := range []string{pin, `caFile="home.pem"`} {
		library := testkit.NewLibrary(t, source("Home", url, login, attribute))
		library.Write(t, "home.pem", webtest.PEM(certificate))
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	}
}

func syncWith(t *testing.T, library testkit.Library, variable string) {
	t.Helper()
	cmd := library.Binary.Command(t, "sync", "--library", library.Dir)
	cmd.Env = append(cmd.Env, variable)
	if result := testkit.Finish(t, cmd); result.Code != 0 {
		t.Fatal(result)
	}
}

func TestSystemRootsAreTrusted(t *testing.T) {
	testkit.Slow(t)
	if runtime.GOOS != "linux" {
		t.Skip("only Linux takes its roots from SSL_CERT_FILE")
	}
	t.Parallel()
	authority := webtest.Certificate(t, "Office authority")
	url := webtest.Serve(t, shelf("One").serve, webtest.Certificate(t, "127.0.0.1", authority)).URL
	library := testkit.NewLibrary(t, source("Office", url+"/opds"))
	library.Write(t, "readersync-roots.pem", webtest.PEM(authority))
	syncWith(t, library, "SSL_CERT_FILE="+library.Path("readersync-roots.pem"))
	wantBooks(t, library, "One")
}

func TestProxyVariableAndUserAgent(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	proxy := webtest.Serve(t, shelf("One").serve)
	// Go keeps 127.0.0.1 and localhost from a proxy, but not the name with its final dot.
	url := strings.Replace(closedPort(t), "127.0.0.1", "localhost.", 1)
	library := testkit.NewLibrary(t, source("Far", url+"/opds"))
	syncWith(t, library, "HTTP_PROXY="+proxy.URL)
	wantBooks(t, library, "One")
	request := proxy.Requests("/books")[0]
	testkit.Contains(t, request.RequestURI+" "+request.UserAgent(), url+"/books/One readersync/")
}
