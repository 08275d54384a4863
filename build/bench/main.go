// Command bench makes its own workloads, serves them on loopback, runs
// readersync and its peers in turn, and prints medians and ratios.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"readersync/internal/release"
)

type workload struct {
	name string
	run  func(*bench)
}

func workloads() []workload {
	return []workload{
		{"shelf", shelf}, {"growth", growth}, {"catalog", hugeCatalog}, {"book", hugeBook},
		{"news", news}, {"feeds", unchangedFeeds}, {"inspect", inspect}, {"photos", hugePhotos}, {"size", binarySize},
		{"idle", idleService}, {"limits", limits}, {"scaling", scaling},
	}
}

func main() {
	b := &bench{}
	only := flag.String("only", "", "run only these comma-separated `WORKLOADS`: shelf, growth, catalog, book, news, feeds, inspect, photos, size, idle, limits, scaling")
	flag.IntVar(&b.runs, "runs", 3, "take the median of `N` runs")
	flag.StringVar(&b.small, "memory-of", "", "measure only the memory of this `BINARY`, with no peers and no building")
	buildOnly := flag.String("build-386", "", "only build the 386 binary, as `FILE`")
	flag.Parse()
	if b.memoryOnly = b.small != ""; *buildOnly != "" {
		b.buildAs(*buildOnly, "386")
	} else {
		b.check(b.runAll(strings.FieldsFunc(*only, func(r rune) bool { return r == ',' })))
	}
	if b.err != nil {
		fmt.Fprintln(os.Stderr, "bench:", b.err)
		os.Exit(1)
	}
}

func (b *bench) runAll(only []string) (err error) {
	if b.dir, err = os.MkdirTemp("", "readersync-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	if !b.memoryOnly {
		b.chooseBinaries()
	}
	fmt.Print("| Workload | Measure | readersync | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|---|\n")
	for _, w := range workloads() {
		if b.err == nil && (len(only) == 0 || slices.Contains(only, w.name)) {
			w.run(b)
		}
	}
	return b.err
}

func (b *bench) chooseBinaries() {
	b.native, b.small = b.build(runtime.GOARCH), b.build("386")
	memoryArch := "386"
	if exec.Command(b.small, "version").Run() != nil {
		b.small, memoryArch = b.native, runtime.GOARCH+" (this kernel runs no 386 programs)"
	}
	fmt.Printf("Medians of %d runs on %d cores. Time: %s. Memory: %s.\n\n", b.runs, runtime.NumCPU(), runtime.GOARCH, memoryArch)
}

func (b *bench) build(arch string) string {
	return b.buildAs(filepath.Join(b.dir, "readersync-"+arch), arch)
}

// buildAs makes the binary as it goes on a reader.
func (b *bench) buildAs(path, arch string) string {
	cmd := exec.Command("go", slices.Concat([]string{"build", "-o", path}, release.Flags(true), []string{"readersync/cmd/readersync"})...)
	cmd.Env, cmd.Stderr = append(os.Environ(), release.Environment("linux", arch)...), os.Stderr
	b.check(cmd.Run())
	return path
}
