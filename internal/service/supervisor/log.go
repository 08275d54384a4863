package supervisor

import (
	"io"
	"os"
	"time"

	"readersync/internal/plain"
)

// logLimit caps the log and its one older part, as a reader's root partition is small.
const logLimit = 64 << 10

// appendLog adds a line to the log and echoes it. A full disk costs the line,
// never the service.
func (p Private) appendLog(now time.Time, text string, echo io.Writer) {
	line := now.Format("2006-01-02 15:04:05 ") + plain.Shorten(plain.Line(text), 2000) + "\n"
	_, _ = io.WriteString(echo, line)
	if info, err := os.Stat(p.Log()); err == nil && info.Size()+int64(len(line)) > logLimit {
		if os.Rename(p.Log(), p.path(oldLogName)) != nil {
			_ = os.Remove(p.Log())
		}
	}
	file, err := os.OpenFile(p.Log(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return
	}
	_, _ = file.WriteString(line)
	_ = file.Close()
}
