package main

func setupCommands() []command { return nil }
