package intake

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"readersync/internal/news/article"
	"readersync/internal/news/spool"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
	"readersync/internal/web"
)

var errFull = errors.New("the disk is full")

// disk is a volume that takes so many bytes.
type disk struct {
	volume *safefile.Volume
	left   atomic.Int64
}

func (d *disk) NewTemp(int64) (*safefile.Temp, error) {
	temp, err := d.volume.NewTemp(".")
	if err == nil {
		temp.BeforeWrite = func(size int64) error {
			if d.left.Add(-size) < 0 {
				return errFull
			}
			return nil
		}
	}
	return temp, err
}

func (d *disk) Release() {}

// newBatch checks, when the test ends, that no temporary file is left.
func newBatch(t *testing.T, room int64) *Batch {
	dir := t.TempDir()
	volume, err := safefile.Open(dir)
	testkit.Must(t, err)
	d := &disk{volume: volume}
	d.left.Store(room)
	b := New(t.Context(), Options{Screen: picture.Box{Width: 60, Height: 80}, Fitter: picture.NewFitter(), Volume: volume, NewRoom: func() spool.Room { return d }, Spare: room})
	t.Cleanup(func() {
		b.Close()
		if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
			t.Errorf("temporary files are left: %v %v", left, err)
		}
		testkit.Must(t, volume.Close())
	})
	return b
}

func add(t *testing.T, b *Batch, s *site.Site, path, text string) *Item {
	client := web.New(web.Options{})
	t.Cleanup(client.Close)
	session, err := client.Session(web.Access{URL: s.URL})
	testkit.Must(t, err)
	item, err := b.Add(article.Story{Title: "A view", URL: s.URL + path, Summary: text, Get: session, Images: true}, Origin{Feed: s.URL})
	testkit.Must(t, err)
	return item
}

func picturesOf(t *testing.T, item *Item) (count int) {
	_, downloads, err := item.Open()
	testkit.Must(t, err)
	for _, download := range downloads {
		pictures, _, err := download.Pictures()
		testkit.Must(t, err)
		count += len(pictures)
	}
	return count
}

// No page is answered until four are being asked for on each host.
func TestRequestsAreSpreadOverHosts(t *testing.T) {
	const hosts, stories = 5, 9
	b, allAsked := newBatch(t, 1<<30), make(chan struct{})
	var asked atomic.Int32
	for range hosts {
		s, open := site.New(t), new(atomic.Int32)
		s.Handle("/story", func(w http.ResponseWriter, _ *http.Request) {
			if open.Add(1) > tasksPerHost {
				t.Error("too many requests to one host")
			}
			if asked.Add(1) == hosts*tasksPerHost {
				close(allAsked)
			}
			select {
			case <-allAsked:
			case <-time.After(20 * time.Second):
				t.Error("the other hosts were not asked meanwhile")
			}
			open.Add(-1)
			w.WriteHeader(http.StatusNotFound)
		})
		for n := range stories {
			add(t, b, s, fmt.Sprint("/story?", n), "")
		}
	}
	if testkit.Must(t, b.Fetch()); asked.Load() != hosts*stories {
		t.Errorf("%d requests", asked.Load())
	}
}

func TestAPictureIsAskedForWithItsPageAndThenWithout(t *testing.T) {
	b, s, other := newBatch(t, 1<<30), site.New(t), site.New(t)
	for path, wanted := range map[string]string{"/with": s.URL + "/", "/without": ""} {
		other.Handle(path, func(w http.ResponseWriter, r *http.Request) {
			if r.Referer() != wanted {
				w.WriteHeader(http.StatusForbidden)
			}
			w.Write(testkit.JPEG(40, 30))
		})
	}
	item := add(t, b, s, "/story?private", `<img src="`+other.URL+`/with"><img src="`+other.URL+`/without">`)
	if testkit.Must(t, b.Fetch()); picturesOf(t, item) != 2 {
		t.Error("a picture is missing")
	}
}

func TestPicturesThatHaveNoRoomToWaitAreDecodedAsTheyArrive(t *testing.T) {
	photo, s := testkit.JPEG(600, 400), site.New(t)
	s.Put("/photo", photo)
	var text strings.Builder
	for n := range 12 {
		fmt.Fprintf(&text, `<img src="/photo?%d">`, n)
	}
	b := newBatch(t, int64(6*len(photo)))
	item := add(t, b, s, "/story", text.String())
	if testkit.Must(t, b.Fetch()); picturesOf(t, item) != 12 {
		t.Error("a picture is missing")
	}
}

func TestAFullDiskIsNoReasonToPrintATeaser(t *testing.T) {
	b, s := newBatch(t, 2000), site.New(t)
	s.Put("/story", []byte("<html>"+strings.Repeat("<p>A view of the hills.</p>", 200)))
	add(t, b, s, "/story", "")
	if err := b.Fetch(); !errors.Is(err, errFull) {
		t.Errorf("got %v", err)
	}
}
