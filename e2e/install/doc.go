// Package install tests the ways of getting readersync: from a clone, from
// the build's downloads, and from a PC onto a reader's drive.
package install
