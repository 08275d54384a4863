// Package release says how the binary is compiled, so that the downloads, the
// tests and the benchmark all have the same one.
package release

import "strings"

// hotPackages are where a pass spends its time: ciphers, compression, pictures and parsing.
const hotPackages = `runtime internal/... sync/... math math/bits crypto/internal/... vendor/golang.org/x/crypto/...
	bufio bytes strings unicode/... encoding/binary compress/... hash/... image/... golang.org/x/image/vp8... golang.org/x/image/draw golang.org/x/net/html/...
	github.com/ulikunitz/xz/lzma readersync/internal/picture/... readersync/internal/scan/xmlscan readersync/internal/scan/textenc`

// Flags are those of `go build`. Linker is any further linker flags.
func Flags(arch string, reader bool, linker ...string) []string {
	if arch == "arm" {
		// The usual 64 KB is only padding: no machine that runs this has pages over 16 KB.
		linker = append([]string{"-R 16384"}, linker...)
	}
	flags := []string{"-trimpath", "-buildvcs=false", strings.Join(append([]string{"-ldflags=-s -w"}, linker...), " ")}
	if !reader {
		return flags
	}
	// A reader's system partition is small. So it gets no set-up page, no
	// HTTP/2 (which is never used), and inlining only where that pays.
	flags = append(flags, "-tags=reader,nethttpomithttp2", "-gcflags=all=-l")
	for pattern := range strings.FieldsSeq(hotPackages) {
		flags = append(flags, "-gcflags="+pattern+"=")
	}
	return flags
}

// Environment overrides whatever of the builder's settings would change the bytes.
func Environment(system, arch string) []string {
	return []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + arch, "GOARM=7", "GOARM64=v8.0", "GOAMD64=v1", "GOFLAGS=-mod=readonly", "GOWORK=off"}
}
