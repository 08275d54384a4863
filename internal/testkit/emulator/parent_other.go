//go:build !linux

package emulator

import "os/exec"

func endWithParent(*exec.Cmd) {}
