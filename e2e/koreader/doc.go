// Package koreader drives the plugin under LuaJIT, with stubs for KOReader and the real program.
package koreader
