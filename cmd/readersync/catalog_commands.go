package main

func catalogCommands() []command { return nil }
