package main

func syncCommands() []command {
	return []command{syncCommand(), fetchCommand(), statusCommand(), restoreCommand(), demoCommand(), versionCommand()}
}
