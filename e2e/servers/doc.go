// Package servers tests the built program against small imitations of the
// OPDS servers that people use.
package servers
