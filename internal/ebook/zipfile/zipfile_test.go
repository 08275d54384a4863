package zipfile_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"readersync/internal/ebook/zipfile"
	"readersync/internal/testkit"
)

// contents reads each member as "name=content".
func contents(archive []byte) (members []string, err error) {
	err = zipfile.Walk(io.NewSectionReader(bytes.NewReader(archive), 0, int64(len(archive))), func(m zipfile.Member) error {
		content, err := m.Start(1 << 20)
		members = append(members, m.Name+"="+string(content))
		return err
	})
	return members, err
}

func sample(t testing.TB) []byte {
	var out bytes.Buffer
	w := zipfile.NewWriter(&out, time.Time{})
	w.Store("stored", []byte("as it is"))
	_, _ = w.Create("é/packed").WriteString("made smaller")
	testkit.Must(t, w.Close())
	return out.Bytes()
}

func TestWhatIsWrittenIsReadBackDespiteBytesAfterIt(t *testing.T) {
	for _, after := range []string{"", "\n\n", "PK\x05\x06" + strings.Repeat("\x00", 30)} {
		got, err := contents(append(sample(t), after...))
		testkit.Must(t, err)
		testkit.Equal(t, got, "stored=as it is", "é/packed=made smaller")
	}
}

func TestEveryCutAndAChangedByteAreDamage(t *testing.T) {
	whole := sample(t)
	damaged := [][]byte{bytes.Replace(whole, []byte("it is"), []byte("it iz"), 1)}
	for size := range whole {
		damaged = append(damaged, whole[:size])
	}
	for _, archive := range damaged {
		if got, err := contents(archive); !errors.Is(err, zipfile.ErrDamaged) {
			t.Errorf("%d of %d bytes gave %q, %v", len(archive), len(whole), got, err)
		}
	}
}

// A member that is read to its end has the size that the directory gives.
func FuzzWalk(f *testing.F) {
	f.Add(sample(f))
	f.Fuzz(func(t *testing.T, archive []byte) {
		_ = zipfile.Walk(io.NewSectionReader(bytes.NewReader(archive), 0, int64(len(archive))), func(m zipfile.Member) error {
			const most = 1 << 20
			if content, err := m.Start(most); err == nil && len(content) < most && int64(len(content)) != m.Size {
				t.Errorf("%d bytes were read of %d", len(content), m.Size)
			}
			return nil
		})
	})
}
