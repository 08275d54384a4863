package main

func setupCommands() []command {
	return []command{addCommand(), removeCommand(), importCommand(), exportCommand(), checkCommand()}
}
