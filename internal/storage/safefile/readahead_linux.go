package safefile

import (
	"os"

	"golang.org/x/sys/unix"
)

// readNoFurther keeps the kernel from reading ahead, into the break in a file's chain.
func readNoFurther(file *os.File) { _ = unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_RANDOM) }
