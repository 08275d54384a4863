// Package doctor describes a machine, its reader and the last passes, so that
// one file says enough about a problem. It shows no secret and no serial number.
package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/install"
	"readersync/internal/plain"
	"readersync/internal/service"
	"readersync/internal/storage/layout"
	"readersync/internal/web/secret"
)

const (
	hostsLookedUp = 5
	answerLimit   = 5 * time.Second
	logLines      = 30
)

// Options is what a report is about.
type Options struct {
	Agent agent.Options
	// Program is the line of its version.
	Program string
	LookUp  func(ctx context.Context, host string) ([]string, error)
}

type report struct {
	Options
	settings *config.Config
	secrets  secret.Redactor
	text     strings.Builder
}

// Examine changes nothing. What cannot be found out is a line of the report.
func Examine(ctx context.Context, o Options) string {
	r := &report{Options: o}
	var unusable error
	if r.settings, unusable = config.Load(ctx, config.Options{File: layout.ConfigFile(o.Agent.Library, o.Agent.Config), Library: o.Agent.Library}); unusable != nil {
		r.settings = config.Default()
	}
	for _, source := range r.settings.Sources {
		source.Access.Hide(&r.secrets)
	}
	found := service.Find(service.Options{Library: o.Agent.Library, Device: o.Agent.Device, Host: o.Agent.Host})
	r.line("Program", "%s", o.Program)
	r.reader(ctx)
	r.onReader(ctx)
	r.machine(string(found.Private))
	r.line("Service", "running: %s; starts at boot: %s", yesOrNo(found.Running()), yesOrNo(found.Hooked))
	r.clock()
	r.names(ctx)
	r.results(ctx, unusable)
	r.section("Last passes of the service")
	log := slices.Collect(strings.Lines(read(found.Log())))
	r.lines(cmp.Or(strings.Join(log[max(0, len(log)-logLines):], ""), "It has no log on this machine."))
	return r.text.String()
}

func (r *report) results(ctx context.Context, unusable error) {
	r.section("Last results")
	status, err := agent.New(r.Agent).Status(ctx)
	if err = cmp.Or(err, unusable); err != nil {
		r.lines(err.Error())
	}
	if status.Sources == nil {
		return
	}
	results := status.String()
	r.lines(results)
	// Only the status file keeps the warnings of the last pass. Its first line is a time, and its indented ones are a source's.
	_, file, _ := strings.Cut(read(filepath.Join(r.Agent.Library, layout.StatusLog)), "\n")
	for line := range strings.Lines(file) {
		if !strings.HasPrefix(line, " ") && !strings.Contains(results, line) {
			r.lines("\n" + line)
		}
	}
}

func (r *report) line(label, format string, args ...any) {
	r.lines(fmt.Sprintf("%-12s %s", label+":", fmt.Sprintf(format, args...)))
}

func (r *report) lines(text string) {
	for line := range strings.Lines(text) {
		words := strings.TrimLeft(line, " ")
		r.text.WriteString(line[:len(line)-len(words)] + r.secrets.Text(plain.Line(strings.TrimSuffix(words, "\n"))) + "\n")
	}
}

func (r *report) section(title string) { r.text.WriteString("\n== " + title + "\n") }

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

func (r *report) reader(ctx context.Context) {
	info, free, err := agent.New(r.Agent).Device(ctx)
	if err != nil {
		r.line("Reader", "%v", err)
		return
	}
	where := "seen from a PC"
	if info.OnDevice {
		where = "running on it"
	}
	r.line("Reader", "%s (%s), firmware %s, %s", info.Model, info.Kind, cmp.Or(info.Firmware, "unknown"), where)
	r.line("Reading app", "%s, screen %dx%d, formats %v", info.Reader, info.Screen.Width, info.Screen.Height, info.Formats)
	r.line("Library", "%s, %s free", r.Agent.Library, size(free))
	r.line("Add-ons", "%s", cmp.Or(strings.Join(r.addOns(), ", "), "none found"))
	if state := install.Examine(install.Options{Library: r.Agent.Library, Device: info}); !info.OnDevice {
		r.line("Package", "installed: %s; waiting for a restart: %s; removed by an update: %s", yesOrNo(state.Installed), yesOrNo(state.Pending), yesOrNo(state.Lost))
	}
}

func size(bytes int64) string {
	if bytes < 0 {
		return "an unknown amount"
	}
	return plain.Size(bytes)
}

func (r *report) clock() {
	now := r.Agent.Now()
	r.line("Clock", "%s", now.UTC().Format("2006-01-02 15:04:05 UTC"))
	inFile := "none"
	if zone := r.settings.Timezone; zone != nil {
		inFile = zone.String() + now.In(zone).Format(" (-07:00)")
	}
	r.line("Time zone", "the system's: %s; the OPML file's: %s", now.Local().Format("MST (-07:00)"), inFile)
}

// names looks up only hosts that the owner listed.
func (r *report) names(ctx context.Context) {
	r.line("Name lookup", "%s in resolv.conf", plain.Count(strings.Count("\n"+read(r.system("etc/resolv.conf")), "\nnameserver"), "server"))
	var hosts []string
	for _, source := range r.settings.Sources {
		if address, err := url.Parse(source.Access.URL); err == nil && len(hosts) < hostsLookedUp && !slices.Contains(hosts, address.Hostname()) {
			hosts = append(hosts, address.Hostname())
		}
	}
	for _, host := range hosts {
		ctx, cancel := context.WithTimeout(ctx, answerLimit)
		_, err := r.LookUp(ctx, host)
		cancel()
		result := "found"
		if failure, ok := errors.AsType[*net.DNSError](err); ok {
			result = failure.Err
		} else if err != nil {
			result = err.Error()
		}
		r.lines("  " + host + ": " + result)
	}
}
