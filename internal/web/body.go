package web

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
	"net/http"
	"strings"
)

const gzipMagic = "\x1f\x8b"

// body is a response's content: decompressed, and held to its limit and its length.
type body struct {
	wire    *wire
	content io.Reader
	// encoding is still to be undone; its decoder is made on the first read.
	encoding string
	limit    int64
	// expected is the length announced, or -1.
	expected, read int64
	// aside marks a refusal or a login's document, which is no sign of a working server.
	aside bool
	err   error
}

func (f *fetch) attachBody(response *Response, answer *http.Response) error {
	w := answer.Body.(*wire)
	b := &body{wire: w, content: w, encoding: encoding(answer.Header), limit: f.request.Limit, expected: -1}
	if b.limit > 0 && response.Length-response.From > b.limit {
		return tooLarge(b.limit)
	}
	if b.limit > 0 && !f.request.File {
		w.deadline = documentStalls * w.stall
	}
	switch b.encoding {
	case "":
		if response.Length >= 0 {
			b.expected = response.Length - response.From
		}
	case "gzip", "x-gzip", "deflate":
		response.Length = -1
		if f.request.File {
			// An offset in what the caller keeps would mean nothing to the server.
			response.Validators = Validators{}
		}
	default:
		return fail(Server, "%s used a compression that was not asked for (%s); tell the server's owner", w.host, b.encoding)
	}
	response.Body = b
	return nil
}

// plainBody is the content of an answer that is not passed on to the caller.
func plainBody(answer *http.Response, limit int64) io.Reader {
	w := answer.Body.(*wire)
	return &body{wire: w, content: w, encoding: encoding(answer.Header), limit: limit, expected: -1, aside: true}
}

// encoding ignores what is no compression: servers put "none" and charsets here.
func encoding(h http.Header) string {
	switch name := strings.ToLower(strings.TrimSpace(h.Get("Content-Encoding"))); name {
	case "gzip", "x-gzip", "deflate", "br", "zstd", "compress":
		return name
	}
	return ""
}

func (b *body) Read(p []byte) (n int, err error) {
	if b.encoding != "" {
		b.content, err = decompress(b.wire, b.encoding, b.limit)
		b.encoding, b.err = "", b.explain(err)
	}
	if b.err != nil {
		return 0, b.err
	}
	n, err = b.content.Read(p)
	b.read += int64(n)
	switch {
	case b.limit > 0 && b.read > b.limit:
		n, b.err = n-int(b.read-b.limit), tooLarge(b.limit)
	case b.expected >= 0 && b.read > b.expected:
		n, b.err = 0, garbled(b.wire.host, "more than it announced")
	case errors.Is(err, io.EOF) && b.read < b.expected:
		b.err = cutShort(b.wire.host)
	case errors.Is(err, io.EOF):
		b.err = io.EOF
		if !b.aside {
			b.wire.server.delivered()
		}
	default:
		b.err = b.explain(err)
	}
	if b.err != nil {
		b.wire.release()
	}
	return n, b.err
}

// explain words a decoder's failure, and passes on the wire's own.
func (b *body) explain(err error) error {
	switch {
	case err == nil, KindOf(err) != 0, b.wire.caller.Err() != nil && errors.Is(err, b.wire.caller.Err()):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return cutShort(b.wire.host)
	}
	return garbled(b.wire.host, "damaged compressed data")
}

func (b *body) Close() error { return b.wire.Close() }

func decompress(w *wire, encoding string, limit int64) (io.Reader, error) {
	var packed io.Reader = w
	if limit > 0 {
		// Empty blocks could go on for ever and never reach the limit.
		packed = io.LimitReader(w, 2*limit+1024)
	}
	buffered := bufio.NewReader(packed)
	head, _ := buffered.Peek(2)
	switch {
	case string(head) == gzipMagic:
		reader, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, err
		}
		reader.Multistream(false)
		return gzipMembers{reader, buffered}, nil
	case encoding != "deflate" || len(head) < 2:
		// A proxy undid the compression and left the header.
		return buffered, nil
	case head[0]&0x0f == 8 && (int(head[0])<<8|int(head[1]))%31 == 0:
		return zlib.NewReader(buffered)
	}
	return flate.NewReader(buffered), nil
}

// gzipMembers reads gzip streams one after another, and ignores anything else
// that follows them, such as a cache's HTML comment.
type gzipMembers struct {
	member *gzip.Reader
	packed *bufio.Reader
}

func (g gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		if head, _ := g.packed.Peek(2); string(head) != gzipMagic {
			return n, io.EOF
		}
		err = g.member.Reset(g.packed)
		g.member.Multistream(false)
		if n > 0 || err != nil {
			return n, err
		}
	}
}
