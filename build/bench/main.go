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
	"readersync/internal/testkit/emulator"
)

type workload struct {
	name string
	run  func(*bench)
}

func workloads() []workload {
	return []workload{
		{"shelf", shelf}, {"growth", growth}, {"catalog", hugeCatalog}, {"book", hugeBook},
		{"news", news}, {"teasers", teasers}, {"feeds", unchangedFeeds}, {"inspect", inspect}, {"photos", hugePhotos}, {"size", binarySize},
		{"idle", idleService}, {"idle-readers", idleReaders}, {"limits", limits}, {"scaling", scaling}, {"kobo", shelfOnAKobo}, {"convert", conversion},
	}
}

func main() {
	b := &bench{}
	var names []string
	for _, w := range workloads() {
		names = append(names, w.name)
	}
	only := flag.String("only", strings.Join(names, ","), "run only these comma-separated `WORKLOADS`")
	flag.IntVar(&b.runs, "runs", 3, "take the median time of `N` runs")
	flag.BoolVar(&b.memoryOnly, "memory-only", false, "measure only memory, with no peers")
	emulate := flag.Bool("emulate", true, "take memory on the emulated reader, which is slow; else on this machine")
	flag.Parse()
	chosen := strings.Split(*only, ",")
	for _, name := range chosen {
		b.expect(slices.Contains(names, name), "there is no workload %q; choose from %s", name, strings.Join(names, ", "))
	}
	if b.err == nil {
		b.check(b.runAll(chosen, *emulate))
	}
	if b.err != nil {
		fmt.Fprintln(os.Stderr, "bench:", b.err)
		os.Exit(1)
	}
}

func (b *bench) runAll(chosen []string, emulate bool) (err error) {
	if b.dir, err = os.MkdirTemp("", "readersync-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	memory := runtime.GOARCH
	if emulate {
		if err := emulator.Available(); err != nil {
			return fmt.Errorf("%w; or give -emulate=false", err)
		}
		b.arm, memory = b.build("arm"), "one run on the emulated ARM reader"
	}
	if !emulate || !b.memoryOnly {
		b.native = b.build(runtime.GOARCH)
	}
	fmt.Printf("Time: %s, medians of %d runs on %d cores. Memory: %s.\n\n", runtime.GOARCH, b.runs, runtime.NumCPU(), memory)
	fmt.Print("| Workload | Measure | readersync | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|---|\n")
	for _, w := range workloads() {
		if b.err == nil && slices.Contains(chosen, w.name) {
			w.run(b)
		}
	}
	return b.err
}

// build makes the binary as it goes on a reader.
func (b *bench) build(arch string) string {
	path := filepath.Join(b.dir, "readersync-"+arch)
	cmd := exec.Command("go", slices.Concat([]string{"build", "-o", path}, release.Flags(arch, true), []string{"readersync/cmd/readersync"})...)
	cmd.Env, cmd.Stderr = append(os.Environ(), release.Environment("linux", arch)...), os.Stderr
	b.check(cmd.Run())
	return path
}
