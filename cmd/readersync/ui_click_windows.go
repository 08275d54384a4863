package main

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// doubleClicked is true when the console was made for this program alone.
func doubleClicked() bool {
	var ids [2]uint32
	list := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetConsoleProcessList")
	sharing, _, _ := list.Call(uintptr(unsafe.Pointer(&ids[0])), uintptr(len(ids)))
	return sharing == 1
}
