package devices

import (
	"context"
	"fmt"
	"os"
)

const wakeLockName = "readersync"

// KeepUp holds off the Paper models' idle power saving. The kernel ends the
// lock by itself unless it is renewed. xochitl looks after Wi-Fi.
func (m *remarkable) KeepUp(ctx context.Context) {
	keepRenewing(ctx, nil, func(context.Context) {
		m.tellKernel("wake_lock", fmt.Sprint(wakeLockName, " ", (3*renewEvery).Nanoseconds()))
	})
}

func (m *remarkable) PutBack(context.Context) error {
	m.tellKernel("wake_unlock", wakeLockName)
	return nil
}

// tellKernel fails on older models, and for a lock that is not held. Neither matters.
func (m *remarkable) tellKernel(name, line string) {
	if file, err := os.OpenFile(m.host.path("/sys/power/"+name), os.O_WRONLY|os.O_TRUNC, 0); err == nil {
		_, _ = file.WriteString(line + "\n")
		_ = file.Close()
	}
}
