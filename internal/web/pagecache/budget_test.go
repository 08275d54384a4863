package pagecache

import (
	"testing"
	"time"

	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
	"readersync/internal/web"
)

func TestOnePassWritesOnlySoManyCopies(t *testing.T) {
	server := site.New(t)
	server.Put("/page", []byte("text"))
	volume, err := safefile.Open(t.TempDir())
	testkit.Must(t, err)
	defer func() { testkit.Must(t, volume.Close()) }()
	access := web.Access{URL: server.URL}
	session, err := web.New(web.Options{}).Session(access)
	testkit.Must(t, err)
	pages := New(volume, "pages", time.Now, false).For("source", access, session)
	pages.written.Store(maxNewCopies - 1)
	for i, page := range []string{"?last", "?beyond", "?last", "?beyond"} {
		response, err := pages.Get(t.Context(), web.Request{URL: server.URL + "/page" + page})
		testkit.Must(t, err)
		testkit.Must(t, response.Body.Close())
		if response.NotModified != (i == 2) {
			t.Errorf("request %d, for %s: replayed %v", i, page, response.NotModified)
		}
	}
}
