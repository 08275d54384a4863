package agent

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// newBundleRig has synced a bundle of two books, and both have since changed on the server.
func newBundleRig(t *testing.T) (r *rig, first, second string) {
	r = newRig(t)
	r.Configure(t, r.Outline("Home", "/shelf", ""))
	publish := func(revision int) {
		member := func(name string) testkit.Member {
			return testkit.Member{Name: name + ".epub", Data: testkit.EPUB(name, testkit.Member{Name: "pad", Data: fmt.Append(nil, revision)})}
		}
		r.Catalog("/shelf", site.Book{ID: "1", Title: "Both", Revision: revision, Type: "application/zip", Data: testkit.Zip(member("first"), member("second"))})
	}
	publish(0)
	r.sync(t, SyncRequest{})
	publish(1)
	return r, "Books/Home/Both - first.epub", "Books/Home/Both - second.epub"
}

func TestBookEditedWhileItsBundleIsStagedIsNotCopiedOrReplaced(t *testing.T) {
	r, _, second := newBundleRig(t)
	edit, engine := testkit.EPUB("The owner's own"), r.agent()
	var once sync.Once
	engine.options.beforeStep = func(step, name string) error {
		if step == "rename" && strings.HasSuffix(name, ".trashed") {
			once.Do(func() { r.Write(t, second, edit) })
		}
		return nil
	}
	_, err := engine.Sync(t.Context(), SyncRequest{})
	testkit.Must(t, err)
	if copies, _ := filepath.Glob(r.Path(".readersync/trash/*.trashed")); len(copies) != 1 || !bytes.Equal(r.Read(t, second), edit) {
		t.Errorf("the edit was replaced, or is among %q", copies)
	}
}

func TestDamagedBookIsMendedBesideOneOfItsBundleThatWasEdited(t *testing.T) {
	r, first, second := newBundleRig(t)
	edit := testkit.EPUB("The owner's own")
	r.Write(t, first, nil)
	r.Write(t, second, edit)
	if report := r.sync(t, SyncRequest{}); report.Updated != 1 || len(r.Read(t, first)) == 0 || !bytes.Equal(r.Read(t, second), edit) {
		t.Errorf("%+v", report)
	}
}
