//go:build !linux

package safefile

import "os"

func readNoFurther(*os.File) {}
