package main

func serviceCommands() []command { return nil }
