// Package windows tests the build for Windows, under Wine.
package windows
