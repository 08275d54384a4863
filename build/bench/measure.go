package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
)

type bench struct {
	dir  string
	runs int
	// native is timed, and arm, unless it is "", has its memory measured on the emulated reader.
	native, arm string
	memoryOnly  bool
	// reader serves the trial in hand. It passes for a Kobo only with asKobo.
	reader    *emulator.Reader
	readerDir string
	asKobo    bool
	// err is the first failure, after which nothing more is run or printed.
	err error
}

// usage is what one whole process cost, in seconds and megabytes.
type usage struct{ wall, cpu, memory, written float64 }

func (b *bench) check(err error) { b.err = cmp.Or(b.err, err) }

func (b *bench) expect(holds bool, format string, args ...any) {
	if !holds {
		b.check(fmt.Errorf(format, args...))
	}
}

func (b *bench) tempDir() string {
	dir, err := os.MkdirTemp(b.dir, "run")
	b.check(err)
	return dir
}

// measure goes through GNU time, because a child's peak memory starts from
// that of the process that made it, and this one holds the workloads.
func (b *bench) measure(stdout io.Writer, args ...string) (u usage) {
	if b.err != nil {
		return u
	}
	if slices.Contains(args, onReader) {
		return b.measureOnReader(stdout, args)
	}
	report := filepath.Join(b.dir, "usage")
	var stderr bytes.Buffer
	cmd := exec.Command("/usr/bin/time", append([]string{"-o", report, "-f", "%U %S %M %O"}, args...)...)
	cmd.Stdout, cmd.Stderr = stdout, &stderr
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + b.dir, "QT_QPA_PLATFORM=offscreen"}
	start := time.Now()
	if err := cmd.Run(); err != nil {
		b.check(fmt.Errorf("%s: %w\n%s", args[0], err, stderr.Bytes()[max(0, stderr.Len()-2000):]))
	}
	u.wall = time.Since(start).Seconds()
	figures, err := os.ReadFile(report)
	b.check(err)
	var user, system, kilobytes, sectors float64
	_, err = fmt.Sscan(string(figures), &user, &system, &kilobytes, &sectors)
	b.check(err)
	u.cpu, u.memory, u.written = user+system, kilobytes/1024, sectors/2048
	return u
}

func (b *bench) newLibrary(outlines string) string {
	dir := b.tempDir()
	b.check(os.WriteFile(filepath.Join(dir, "readersync.opml"), []byte(testkit.OPML(outlines)), 0o644))
	return dir
}

// sync measures a pass that must add this many files, with no problem.
func (b *bench) sync(binary, library string, added int, flags ...string) usage {
	var stdout bytes.Buffer
	u := b.measure(&stdout, append([]string{binary, "sync", "--json", "--library", library}, flags...)...)
	var pass testkit.Pass
	b.check(json.Unmarshal(stdout.Bytes(), &pass))
	b.expect(pass.Counts == testkit.Counts{Added: added} && pass.Problems() == "", "want %d added, got %+v\n%s", added, pass.Counts, pass.Problems())
	return u
}

// trial runs a workload once with one binary, and returns a usage for each of its steps.
type trial func(binary string) []usage

// repeat alternates readersync and its peer, which may be nil, and returns
// medians, with the memory of a run on the emulated reader.
func (b *bench) repeat(steps int, ours trial, peer func() usage) (own []usage, theirs usage) {
	var emulated, peers []usage
	if b.arm != "" {
		emulated = ours(onReader)
		b.stopReader()
	}
	timed := make([][]usage, steps)
	for run := 0; run < b.runs && b.native != ""; run++ {
		for step, u := range ours(b.native) {
			timed[step] = append(timed[step], u)
		}
		if peer != nil && !b.memoryOnly {
			peers = append(peers, peer())
		}
	}
	for step := range steps {
		if own = append(own, medians(timed[step])); emulated != nil {
			own[step].memory = emulated[step].memory
		}
	}
	return own, medians(peers)
}

func medians(runs []usage) usage {
	median := func(field func(usage) float64) float64 {
		if len(runs) == 0 {
			return 0
		}
		sorted := slices.SortedFunc(slices.Values(runs), func(a, b usage) int { return cmp.Compare(field(a), field(b)) })
		return field(sorted[len(sorted)/2])
	}
	return usage{
		median(func(u usage) float64 { return u.wall }), median(func(u usage) float64 { return u.cpu }),
		median(func(u usage) float64 { return u.memory }), median(func(u usage) float64 { return u.written }),
	}
}

func (b *bench) row(cells ...string) {
	if b.err == nil {
		fmt.Println("| " + strings.Join(cells, " | ") + " |")
	}
}

func met(value, limit float64) string {
	if value <= limit {
		return "yes"
	}
	return "**no**"
}

func (b *bench) memory(name string, u usage, limit float64) {
	b.figure(name, "peak memory", math.Round(u.memory*10)/10, limit, " MB")
}

func (b *bench) figure(name, measure string, value, limit float64, unit string) {
	b.row(name, measure, fmt.Sprintf("%g%s", math.Round(value*100)/100, unit), "", "", fmt.Sprintf("%g%s", limit, unit), met(value, limit))
}

// bounded prints a figure that has no peer, and is not of memory.
func (b *bench) bounded(name, measure string, value, limit float64, unit string) {
	if !b.memoryOnly {
		b.figure(name, measure, value, limit, unit)
	}
}

// against prints a figure beside its peer's.
func (b *bench) against(name, measure string, value float64, peer string, theirs, limit float64, unit string) {
	if !b.memoryOnly {
		b.row(name, measure, fmt.Sprintf("%.3g%s", value, unit), fmt.Sprintf("%s: %.3g%s", peer, theirs, unit),
			fmt.Sprintf("%.2f", value/theirs), fmt.Sprintf("%.3g", limit), met(value/theirs, limit))
	}
}
