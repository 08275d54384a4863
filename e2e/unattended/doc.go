// Package unattended plays a reader's day on the emulated reader, with
// stand-ins that model how the makers' programs behave over time.
package unattended
