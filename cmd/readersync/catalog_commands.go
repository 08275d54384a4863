package main

func catalogCommands() []command { return []command{browseCommand(), searchCommand()} }
