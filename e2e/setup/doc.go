// Package setup tests the OPML file and the commands that edit it, through the built binary.
package setup
