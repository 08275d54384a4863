package fat

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"testing"

	"readersync/internal/testkit"
)

const (
	testCluster = 4096
	testTableAt = 512
	testDataAt  = 1024
)

// disk is a volume of eight clusters whose top folder is cluster 2.
type disk []byte

func newDisk() disk {
	d := make(disk, testDataAt+8*testCluster)
	binary.LittleEndian.PutUint16(d[11:], 512)
	d[13], d[14], d[16], d[36], d[44] = testCluster/512, 1, 1, 1, 2
	binary.LittleEndian.PutUint32(d[32:], uint32(len(d)/512))
	return d.link(2, clusterMask)
}

func (d disk) link(clusters ...uint32) disk {
	for i, cluster := range clusters[:len(clusters)-1] {
		binary.LittleEndian.PutUint32(d[testTableAt+4*cluster:], clusters[i+1])
	}
	return d
}

func (d disk) add(folder int, name string, attributes, first byte, size uint32) disk {
	entry := d[testDataAt+(folder-2)*testCluster:]
	for entry[0] != 0 {
		entry = entry[entrySize:]
	}
	copy(entry, fmt.Sprintf("%-11s", name))
	entry[11], entry[26] = attributes, first
	binary.LittleEndian.PutUint32(entry[28:], size)
	return d
}

func TestFaults(t *testing.T) {
	const end = clusterMask
	for name, c := range map[string]struct {
		disk disk
		want []string
	}{
		"sound":           {newDisk().link(3, 4, end).add(2, "A", 0, 3, 5000).add(2, "EMPTY", 0, 0, 0), nil},
		"a longer chain":  {newDisk().link(3, 4, end).add(2, "A", 0, 3, 10), nil},
		"a free cluster":  {newDisk().add(2, "A       TXT", 0, 3, 5000), []string{"{a.txt false 4096}"}},
		"no such cluster": {newDisk().add(2, "A", 0, 1, 10), []string{"{a false 0}"}},
		"a free tail":     {newDisk().link(3, 4).add(2, "A", 0, 3, 10), []string{"{a false 10}"}},
		"a short chain":   {newDisk().link(3, end).add(2, "A", 0, 3, 5000), []string{"{a false 4096}"}},
		"a loop":          {newDisk().link(3, 4, 3).add(2, "A", 0, 3, 5000), []string{"{a false 5000}"}},
		"a shared tail": {newDisk().link(3, 4, end).link(5, end).add(2, "A", 0, 3, 5000).add(2, "B", 0, 4, 10).add(2, "C", 0, 5, 10),
			[]string{"{a false 5000}", "{b false 10}"}},
		"in a folder":        {newDisk().link(3, end).add(2, "F", isFolder, 3, 0).add(3, "A", 0, 9, 1), []string{"{f/a false 1}"}},
		"a broken folder":    {newDisk().add(2, "F", isFolder, 3, 0), []string{"{f true 0}"}},
		"the skipped folder": {newDisk().link(3, end).link(4, end).add(2, "SKIP", isFolder, 3, 0).add(3, "A", 0, 4, 1).add(2, "B", 0, 4, 1), nil},
	} {
		t.Run(name, func(t *testing.T) {
			faults, err := Faults(bytes.NewReader(c.disk), "skip")
			testkit.Must(t, err)
			var got []string
			for _, fault := range faults {
				got = append(got, fmt.Sprint(fault))
			}
			testkit.Equal(t, got, c.want...)
		})
	}
}

// The kernel has accepted the boot sector, but the table and the folders may hold anything.
func FuzzFaults(f *testing.F) {
	f.Add([]byte(newDisk().link(3, 4, clusterMask).add(2, "F", isFolder, 3, 0).add(3, "Along name", isNamePart, 0, 0).add(3, "A", 0, 4, 1)[testTableAt:]))
	f.Add(testkit.Noise(1, 9000))
	f.Fuzz(func(t *testing.T, content []byte) {
		d := newDisk()
		copy(d[testTableAt:], content)
		faults, err := Faults(bytes.NewReader(d), "skip")
		testkit.Must(t, err)
		for _, fault := range faults {
			if fault.Readable < 0 || fault.Readable >= 1<<32 {
				t.Errorf("%+v", fault)
			}
		}
	})
}
