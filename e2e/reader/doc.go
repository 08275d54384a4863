// Package reader tests the ARM build on a whole emulated reader, with a real FAT drive.
package reader
