package emulator

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/rpc"
	"net/rpc/jsonrpc"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"readersync/internal/testkit/emulator/wire"
)

// patience bounds every wait. It is long, as a busy host slows the guest severalfold.
const patience = 10 * time.Minute

// machine is one run of qemu.
type machine struct {
	qemu     *exec.Cmd
	dir      string
	patience time.Duration
	guest    *rpc.Client
	monitor  net.Conn
	answers  *json.Decoder
}

// hardware is what differs from one machine to the next.
type hardware struct {
	// root and drive are qemu's options for the disks.
	root, drive string
	ports       []string
}

func (s system) launch(h hardware, extra ...string) (m *machine, err error) {
	m = &machine{patience: patience}
	// A socket's path is short, so it cannot lie in a test's own folder.
	if m.dir, err = os.MkdirTemp("", "reader"); err != nil {
		return nil, err
	}
	network := "user,id=net,restrict=on,ipv6=off"
	for _, port := range h.ports {
		network += fmt.Sprintf(",guestfwd=tcp:%s:%s-cmd:busybox nc 127.0.0.1 %[2]s", Host, port)
	}
	// The host's cache plays the flash: it outlives qemu. The disk that is named last is /dev/vda.
	m.qemu = exec.Command("qemu-system-arm", append([]string{
		"-M", "virt,highmem=off", "-cpu", "cortex-a7", "-smp", "1", "-m", "256", "-nodefaults", "-display", "none", "-no-reboot",
		"-kernel", s.path("vmlinuz"), "-initrd", s.path("initrd"), "-append", "console=ttyAMA0 quiet panic=-1 cryptomgr.notests ipv6.disable=1",
		"-serial", "file:console", "-qmp", "unix:monitor", "-device", "virtio-rng-device",
		"-drive", "if=none,id=drive,cache=unsafe," + h.drive, "-device", "virtio-blk-device,drive=drive",
		"-drive", "if=none,id=root,cache=unsafe," + h.root, "-device", "virtio-blk-device,drive=root",
		"-netdev", network, "-device", "virtio-net-device,netdev=net",
		"-chardev", "socket,id=guest,path=guest", "-device", "virtio-serial-device", "-device", "virtserialport,chardev=guest",
	}, extra...)...)
	m.qemu.Dir = m.dir
	endWithParent(m.qemu)
	if err := m.connect(); err != nil {
		err = fmt.Errorf("starting qemu: %w\n%s", err, m.console())
		m.cut()
		return nil, err
	}
	return m, nil
}

func (m *machine) connect() error {
	complaints, err := os.Create(filepath.Join(m.dir, "stderr"))
	if err != nil {
		return err
	}
	defer func() { _ = complaints.Close() }()
	m.qemu.Stderr = complaints
	var listeners [2]*net.UnixListener
	for i, name := range []string{"monitor", "guest"} {
		if listeners[i], err = net.ListenUnix("unix", &net.UnixAddr{Name: filepath.Join(m.dir, name)}); err != nil {
			return err
		}
		defer func() { _ = listeners[i].Close() }()
		_ = listeners[i].SetDeadline(time.Now().Add(time.Minute))
	}
	if err := m.qemu.Start(); err != nil {
		return err
	}
	if m.monitor, err = listeners[0].Accept(); err != nil {
		return err
	}
	line, err := listeners[1].Accept()
	if err != nil {
		return err
	}
	m.guest, m.answers = jsonrpc.NewClient(line), json.NewDecoder(m.monitor)
	_, err = ask[wire.None](m, `{"execute": "qmp_capabilities"}`)
	return err
}

// ask sends qemu's monitor a command, and passes over the events before its answer.
func ask[Answer any](m *machine, command string) (*Answer, error) {
	if _, err := fmt.Fprintln(m.monitor, command); err != nil {
		return nil, err
	}
	for {
		var message struct {
			Return *Answer
			Error  *struct{ Desc string }
		}
		if err := m.answers.Decode(&message); err != nil || message.Return != nil {
			return message.Return, err
		}
		if message.Error != nil {
			return nil, errors.New(message.Error.Desc)
		}
	}
}

// await waits for the guest's answer to a call.
func (m *machine) await(call *rpc.Call) error {
	err := errors.New("no answer")
	select {
	case <-call.Done:
		err = call.Error
	case <-time.After(m.patience):
	}
	if err != nil {
		return fmt.Errorf("%s on the emulated reader: %w\n%s", call.ServiceMethod, err, m.console())
	}
	return nil
}

func (m *machine) console() string {
	kernel, _ := os.ReadFile(filepath.Join(m.dir, "console"))
	qemu, _ := os.ReadFile(filepath.Join(m.dir, "stderr"))
	return string(kernel) + string(qemu)
}

func (m *machine) cut() {
	if m.qemu.Process != nil {
		_ = m.qemu.Process.Kill()
		_ = m.qemu.Wait()
	}
	if m.monitor != nil {
		_ = m.monitor.Close()
	}
	if m.guest != nil {
		_ = m.guest.Close()
	}
	_ = os.RemoveAll(m.dir)
}

// takeSnapshot boots as far as the disks, and saves the machine there.
func (s system) takeSnapshot() error {
	m, err := s.launch(hardware{root: "driver=null-co", drive: "driver=null-co"})
	if err != nil {
		return err
	}
	defer m.cut()
	if err := m.await(m.guest.Go("Guest.Run", "true", &wire.Outcome{}, nil)); err != nil {
		return err
	}
	for _, command := range []string{
		`{"execute": "migrate-set-parameters", "arguments": {"max-bandwidth": 4000000000}}`,
		`{"execute": "migrate", "arguments": {"uri": "exec:cat >snapshot; touch saved"}}`,
	} {
		if _, err := ask[wire.None](m, command); err != nil {
			return err
		}
	}
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		progress, err := ask[struct{ Status string }](m, `{"execute": "query-migrate"}`)
		if err != nil || progress.Status == "failed" {
			return fmt.Errorf("saving the machine failed: %s", m.console())
		}
		if _, err := os.Stat(filepath.Join(m.dir, "saved")); err == nil && progress.Status == "completed" {
			return run(m.dir, "cp", "snapshot", s.path("snapshot"))
		}
	}
	return errors.New("saving the machine did not end")
}
