package shelf

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/ebook/container"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
)

// stockApp is Info.Reader for the maker's own reading app. The others open a book best as it came.
const stockApp = "stock"

// notConverted is a refusal to convert, worded for a message that has the book's title already.
type notConverted struct{ reason error }

func (e notConverted) Error() string   { return "it cannot be converted: " + e.reason.Error() }
func (e notConverted) Unwrap() []error { return []error{e.reason, container.ErrHopeless} }

func (s *Shelf) opens(f format.Format) bool { return slices.Contains(s.device.Info().Formats, f) }

// conversionTarget is the format in which a book of this format is to reach the reader.
func (s *Shelf) conversionTarget(settings config.Settings, from format.Format) format.Format {
	if settings.Convert == config.Never || settings.Convert == config.Auto && len(settings.Formats) > 0 {
		return from
	}
	info := s.device.Info()
	return cmp.Or(convert.Target(from, info.Formats, settings.Convert == config.Always && info.Reader == stockApp), from)
}

func (v *view) targetFormat(from format.Format) format.Format {
	return v.conversionTarget(v.source.Settings, from)
}

// acceptedFormats are those to download, best first.
func (s *Shelf) acceptedFormats(settings config.Settings) []format.Format {
	wanted := settings.Formats
	if len(wanted) == 0 {
		wanted = s.device.Info().Formats
	}
	accepted := slices.Clone(wanted)
	for _, from := range convert.Sources() {
		to := s.conversionTarget(settings, from)
		at := slices.Index(accepted, to)
		switch {
		case at < 0 || slices.Contains(accepted, from):
		case settings.Convert == config.Always && s.device.Info().Reader == stockApp:
			// What becomes a better format goes before the worse ones.
			for at++; at < len(accepted) && s.conversionTarget(settings, accepted[at]) == to; {
				at++
			}
			accepted = slices.Insert(accepted, at, from)
		default:
			accepted = append(accepted, from)
		}
	}
	return accepted
}

// convert returns the book in another format, or as it is if it needs none.
func (s *staging) convert(ctx context.Context, book servedBook, to format.Format) (servedBook, error) {
	if to == book.Format {
		return book, nil
	}
	// One conversion or unpacking at a time bounds the memory.
	s.unpacking.Lock()
	defer s.unpacking.Unlock()
	out, err := s.scratch.NewTemp(-1)
	if err != nil {
		return book, err
	}
	s.temps = append(s.temps, out)
	buffered := bufio.NewWriterSize(out, chunkSize)
	result, err := convert.Convert(ctx, buffered, book.File, book.File.Size(), s.conversionOptions(book, to))
	if refusal, refused := errors.AsType[*convert.Refusal](err); refused {
		return book, notConverted{refusal.Reason}
	}
	if err = cmp.Or(err, buffered.Flush()); err != nil {
		return book, err
	}
	s.warnings = append(s.warnings, result.Warnings...)
	if len(result.Cover) > 0 && s.change.cover == nil {
		s.change.cover, _ = s.shrink(ctx, bytes.NewReader(result.Cover)) // The book needs none.
	}
	converted := servedBook{Book: container.Book{File: out, Format: to, Member: book.Member}}
	converted.content, err = describe(out.Reader(), to)
	return converted, err
}

// convertIfPossible settles for the server's file when that cannot be converted but can be read.
func (s *staging) convertIfPossible(ctx context.Context, book servedBook, to format.Format) (servedBook, error) {
	converted, err := s.convert(ctx, book, to)
	if refusal, refused := errors.AsType[notConverted](err); refused && s.opens(book.Format) {
		s.warnings = append(s.warnings, fmt.Sprintf("it came as it is, because %v", refusal))
		return book, nil
	}
	return converted, err
}

// adoptAsKEPUB finds a book that was converted while convert was "always", and whose record is lost.
func (s *staging) adoptAsKEPUB(ctx context.Context, book servedBook, stem string) (file, bool, error) {
	kepub := servedBook{Book: container.Book{Format: format.KEPUB, Member: book.Member}}
	if book.Format != format.EPUB || s.targetFormat(book.Format) != format.EPUB || s.device.Info().Kind != devices.Kobo ||
		!slices.ContainsFunc(s.adopter().places(stem, kepub), func(p place) bool { return s.occupied(p.path()) }) {
		return file{}, false, nil
	}
	warnings := s.warnings
	kepub, err := s.convert(ctx, book, format.KEPUB)
	if s.warnings = warnings; isHopeless(err) {
		return file{}, false, nil
	} else if err != nil {
		return file{}, false, err
	}
	return s.adopter().adopt(stem, kepub)
}

func (s *staging) conversionOptions(book servedBook, to format.Format) convert.Options {
	j := s.job
	options := convert.Options{
		To: to, Fitter: s.options.Fitter, Screen: s.device.Info().Screen,
		Authors: j.Authors, Series: j.Series, SeriesIndex: j.Index, Name: j.Title,
		WantCover: len(s.coverLinks(j.Entry)) == 0 && s.device.Info().Covers,
		NewTemp:   func() (*safefile.Temp, error) { return s.scratch.NewTemp(-1) },
		Progress: func(done, total int64) {
			s.reportNumbered(Event{Kind: Progress, Title: j.Title, Done: done, Total: total})
		},
	}
	if book.Member != "" {
		options.Name = memberName(book.Member)
	} else if !s.source.FileNamed {
		options.Title = j.Title
	}
	return options
}
