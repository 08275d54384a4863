package main

func inspectCommands() []command { return []command{inspectCommand()} }
