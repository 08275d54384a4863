// Package page tests `readersync ui` through the built binary, over plain HTTP
// and in headless Chromium.
package page
