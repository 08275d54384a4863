package page

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"

	"readersync/internal/testkit"
)

// chromium drives one tab through the DevTools protocol, on a pair of pipes.
type chromium struct {
	t        *testing.T
	commands *os.File
	answers  *os.File
	reader   *bufio.Reader
	session  string
	lastID   int
}

type params map[string]any

func startChromium(t *testing.T) *chromium {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("a child cannot be given further pipes on Windows")
	}
	testkit.Slow(t)
	program := testkit.Program(t, "chromium")
	// Its helpers may outlive it by a moment, which would fail t.TempDir's clean-up.
	profile, err := os.MkdirTemp("", "chromium")
	testkit.Must(t, err)
	process := exec.Command(program, "--headless", "--remote-debugging-pipe", "--user-data-dir="+profile,
		"--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--hide-scrollbars")
	if os.Geteuid() == 0 {
		process.Args = append(process.Args, "--no-sandbox")
	}
	itsCommands, commands, err := os.Pipe()
	testkit.Must(t, err)
	answers, itsAnswers, err := os.Pipe()
	testkit.Must(t, err)
	process.ExtraFiles = []*os.File{itsCommands, itsAnswers}
	testkit.Must(t, process.Start())
	_, _ = itsCommands.Close(), itsAnswers.Close()
	t.Cleanup(func() {
		_, _ = commands.Close(), answers.Close() // It ends when its pipe does.
		defer time.AfterFunc(5*time.Second, func() { _ = process.Process.Kill() }).Stop()
		_ = process.Wait()
		_ = os.RemoveAll(profile)
	})
	c := &chromium{t: t, commands: commands, answers: answers, reader: bufio.NewReader(answers)}
	target := c.must("Target.createTarget", params{"url": "about:blank"}).TargetID
	c.session = c.must("Target.attachToTarget", params{"targetId": target, "flatten": true}).SessionID
	return c
}

// result has the members that these tests read from any command's answer.
type result struct {
	TargetID, SessionID string
	Data                []byte
	Result              struct{ Value json.RawMessage }
	ExceptionDetails    json.RawMessage
}

func (c *chromium) call(method string, with params) (result, error) {
	c.t.Helper()
	c.lastID++
	command := params{"id": c.lastID, "method": method, "params": with}
	if c.session != "" {
		command["sessionId"] = c.session
	}
	message, err := json.Marshal(command)
	testkit.Must(c.t, err)
	_, err = c.commands.Write(append(message, 0))
	testkit.Must(c.t, err)
	testkit.Must(c.t, c.answers.SetReadDeadline(time.Now().Add(2*patience)))
	for {
		message, err := c.reader.ReadBytes(0)
		testkit.Must(c.t, err)
		var answer struct {
			ID     int
			Result result
			Error  json.RawMessage
		}
		testkit.Must(c.t, json.Unmarshal(message[:len(message)-1], &answer))
		switch {
		case answer.ID != c.lastID:
		case answer.Error != nil || answer.Result.ExceptionDetails != nil:
			return result{}, fmt.Errorf("%s %v: %s%s", method, with, answer.Error, answer.Result.ExceptionDetails)
		default:
			return answer.Result, nil
		}
	}
}

func (c *chromium) must(method string, with params) result {
	c.t.Helper()
	answer, err := c.call(method, with)
	testkit.Must(c.t, err)
	return answer
}

// value returns an expression's value as JSON.
func (c *chromium) value(expression string) string {
	c.t.Helper()
	return string(c.must("Runtime.evaluate", params{"expression": expression, "returnByValue": true}).Result.Value)
}

// until waits for a condition, across any loading of pages.
func (c *chromium) until(condition string) {
	c.t.Helper()
	testkit.Eventually(c.t, condition, func() bool {
		answer, err := c.call("Runtime.evaluate", params{"expression": `document.readyState == "complete" && Boolean(` + condition + ")"})
		return err == nil && string(answer.Result.Value) == "true"
	})
}

func (c *chromium) sees(text string) {
	c.t.Helper()
	c.until(fmt.Sprintf("!window.leaving && document.body.innerText.includes(%q)", text))
}

// enter focuses a link or a button by its name, and presses Enter on it.
func (c *chromium) enter(name string) {
	c.t.Helper()
	c.value(fmt.Sprintf(`[...document.querySelectorAll("a, button")].find(e => e.ariaLabel == %[1]q || e.textContent == %[1]q).focus()`, name))
	c.pressEnter()
}

// submit types into the field with this id, and presses Enter.
func (c *chromium) submit(id, text string) {
	c.t.Helper()
	c.value(fmt.Sprintf("{const field = document.getElementById(%q); field.focus(); field.select()}", id))
	c.must("Input.insertText", params{"text": text})
	c.pressEnter()
}

func (c *chromium) pressEnter() {
	c.t.Helper()
	c.value("window.leaving = true")
	c.must("Input.dispatchKeyEvent", params{"type": "keyDown", "key": "Enter", "windowsVirtualKeyCode": 13, "text": "\r"})
}

func (c *chromium) resize(width, height int) {
	c.t.Helper()
	c.must("Emulation.setDeviceMetricsOverride", params{"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false})
}
