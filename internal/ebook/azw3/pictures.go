package azw3

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/ebook/palm"
	"readersync/internal/picture"
)

// A picture within these limits keeps its bytes. The first is Amazon's.
const (
	maxPictureSize   = 5 << 20
	maxPicturePixels = 16_000_000
)

var errDamagedFile = errors.New("the file is damaged; it is left out")

// addPicture makes a picture safe for a Kindle. One that is progressive, CMYK,
// turned, WebP or very large is fitted to the screen.
func (w *writer) addPicture(s source, isCover bool) (string, error) {
	content, err := s.open(true)
	if err != nil {
		return "", errDamagedFile
	}
	info, err := picture.Describe(content)
	if err != nil {
		return "", err
	}
	if !info.Plain || s.size > maxPictureSize || int64(info.Width)*int64(info.Height) > maxPicturePixels {
		if content, err = s.open(true); err != nil {
			return "", errDamagedFile
		}
		fitted, err := w.job.Fitter.Fine(w.job.Context, content, w.job.Screen)
		if err != nil {
			return "", err
		}
		return w.resources.addFitted(fitted) + "?mime=" + fitted.Type, nil
	}
	open := func() (io.Reader, error) {
		content, err := s.open(true)
		if err != nil || info.Type != "image/jpeg" {
			return content, err
		}
		return mendJPEG(content, isCover)
	}
	// Reading it through finds its size, and any damage while it can still be left out.
	var size int64
	if content, err = open(); err == nil {
		size, err = io.Copy(io.Discard, content)
	}
	if err != nil {
		return "", errDamagedFile
	}
	return w.resources.add(size, open) + "?mime=" + info.Type, nil
}

func (r *resources) addFitted(p picture.Picture) string {
	start := r.at
	r.put(palm.WithJFIF(p.Data))
	return r.addSpooled(start)
}

// mendJPEG adds a JFIF header if there is none. It also drops the Exif data
// that follows that header in a cover, which Kindles are reported not to show with it.
func mendJPEG(content io.Reader, isCover bool) (io.Reader, error) {
	const startSize, jfif, exif = 2, 0xe0, 0xe1
	in := bufio.NewReader(content)
	head := make([]byte, startSize)
	if _, err := io.ReadFull(in, head); err != nil {
		return nil, err
	}
	for first := true; ; first = false {
		marker, err := in.Peek(4)
		if err != nil {
			return nil, err
		}
		segment := io.LimitReader(in, 2+int64(marker[2])<<8+int64(marker[3]))
		switch {
		case marker[0] == 0xff && marker[1] == jfif && first:
			var data []byte
			data, err = io.ReadAll(segment)
			head = append(head, data...)
		case marker[0] == 0xff && marker[1] == exif && isCover:
			_, err = io.Copy(io.Discard, segment)
		default:
			return io.MultiReader(bytes.NewReader(palm.WithJFIF(head)), in), nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// picturesSum stands in the text for the pictures, but not for the cover, which
// servers replace. Books are told apart by their text, and that of two comics may be the same.
func (w *writer) picturesSum() string {
	var sum uint32
	for _, f := range w.Files {
		if f != w.Cover && (format.IsPicture(f.Path) || strings.HasPrefix(f.MediaType, "image/")) {
			sum += f.CRC
		}
	}
	return base32(int64(sum), 1)
}

// addCover adds the cover, and the thumbnail that a Kindle's library shows.
func (w *writer) addCover(h *palm.Header) {
	f, open := w.CoverPicture()
	if open == nil {
		if w.Cover != nil {
			w.job.Warn("the cover %s is not a picture that a Kindle's library shows, and is left out there", w.Cover.Path)
		}
		return
	}
	content, err := open()
	var thumbnail picture.Picture
	if err == nil {
		thumbnail, err = w.job.Fitter.JPEG(w.job.Context, content, picture.Box{Width: 330, Height: 470, Colour: true})
	}
	var address string
	if err == nil {
		s := source{open: func(bool) (io.Reader, error) { return open() }}
		if f != nil {
			s.size = f.Size
		}
		address, err = w.addPicture(s, true)
	}
	if err != nil {
		w.job.Warn("the cover: %v", err)
		return
	}
	if f != nil {
		w.resources.once(f, "", func() string { return address })
	}
	w.resources.addFitted(thumbnail)
	count := len(w.resources.list)
	h.Cover(count-1, count)
	h.Text(exthThumbnailLink, "kindle:embed:"+base32(int64(count-1), 4)) // Unlike other addresses, this counts from 0.
}
