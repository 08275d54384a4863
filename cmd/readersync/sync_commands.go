package main

func syncCommands() []command { return nil }
