package supervisor

import "readersync/internal/service/process"

// Poke asks the running service to sync what is due, whatever its back-off.
func (p Private) Poke() error { return p.signal(process.Poke) }
