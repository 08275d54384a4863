package shelf

import (
	"bytes"
	"fmt"
	"image/jpeg"
	"testing"
	"time"

	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
)

func TestThumbnailsPastTheCapAreEvictedOldestFirstAndNotWantedAgain(t *testing.T) {
	state, err := safefile.Open(t.TempDir())
	testkit.Must(t, err)
	thumbs := newThumbnails(Options{State: state, Now: time.Now})
	thumbs.capacity = 35_000
	for i := range 10 {
		thumbs.put([]thumbnail{{fmt.Sprint(i), testkit.Noise(byte(i), 10_000)}})
	}
	for i := range 10 {
		key := fmt.Sprint(i)
		if kept := bytes.Equal(thumbs.get(key), testkit.Noise(byte(i), 10_000)); kept != (i >= 7) || thumbs.wants(key) {
			t.Errorf("thumbnail %d: kept %v, wanted %v", i, kept, thumbs.wants(key))
		}
	}
	testkit.Must(t, thumbs.close())
	testkit.Must(t, state.Close())
}

func TestFullSizeCoverIsShrunk(t *testing.T) {
	s := &Shelf{options: Options{Fitter: picture.NewFitter()}}
	data, err := s.shrink(t.Context(), bytes.NewReader(testkit.JPEG(1000, 2000)))
	testkit.Must(t, err)
	if size, err := jpeg.DecodeConfig(bytes.NewReader(data)); err != nil || size.Height != thumbHeight || size.Width != thumbHeight/2 {
		t.Errorf("%+v, %v", size, err)
	}
}
