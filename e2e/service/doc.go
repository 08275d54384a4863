// Package service tests the background service through the built binary, on
// real mounts, links and signals. Its tests run on Linux.
package service
