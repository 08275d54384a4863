package packages

import (
	"fmt"
	"testing"
)

func small(dir string, megabytes int) string {
	return fmt.Sprintf("mkdir -p %s && mount -t tmpfs -o size=%dm none %[1]s", dir, megabytes)
}

// leaves is true when a folder holds no program.
func leaves(dir string) string { return "[ $(du -sk " + dir + " | cut -f1) -lt 200 ]" }

func fullPartition(t *testing.T, dist release) {
	m := kobo4().newMachine(t)
	startKobo(dist, m, small("/usr/local", 8)+" && "+small("/tmp", 8))
	m.await("grep -q 'only [0-9]* KB are free' /mnt/onboard/readersync-status.log && " + agentGone)
	m.must(leaves("/usr/local") + " && " + leaves("/tmp"))
}

// The program would fit, but Kobo's next update might then not.
func tightKobo(t *testing.T, dist release) {
	m := kobo4().newMachine(t)
	startKobo(dist, m, small("/usr/local", 40)+" && mkdir /usr/local/Kobo && "+small("/tmp", 16))
	m.await(agentRuns)
	m.must(leaves("/usr/local") + " && /usr/local/readersync/control.sh sync")

	// At the next boot, memory is empty.
	m.must("/usr/local/readersync/readersync service stop && rm -r /tmp/readersync")
	m.await(agentGone)
	m.must("/usr/local/readersync/boot.sh")
	m.await(agentRuns)
	m.must(leaves("/usr/local") + " && ! grep -qs 'KB are free' /mnt/onboard/readersync-status.log")
}

func crashOnKobo(t *testing.T, dist release) {
	const pid = "$(awk '/POSIX/ { print $5; exit }' /proc/locks)"
	m := kobo4().newMachine(t)
	startKobo(dist, m, "true")
	m.await(agentRuns)
	first := m.must("echo " + pid)
	m.must("kill -9 " + first)
	m.await(agentRuns + " && now=" + pid + " && [ ${now:-" + first + "} != " + first + " ]")
	m.must("grep -qx 4.41.23145 /mnt/onboard/.adds/readersync/firmware")
}

func startKindle(t *testing.T, dist release, change string) *machine {
	m := kindle().newMachine(t)
	dist.unzip(m, "kindle")
	m.powerOn()
	m.must(change)
	kindle().start(m)
	m.await(agentRuns)
	return m
}

func tightKindle(t *testing.T, dist release) {
	m := startKindle(t, dist, small("/var/local", 16)+" && "+small("/var/tmp", 64))
	m.must(leaves("/var/local"))
	// At the next boot, memory is empty.
	m.must("/var/local/readersync/readersync service stop && rm -r /var/tmp/readersync && initctl start readersync")
	m.await(agentRuns)
	m.must("sh /mnt/us/extensions/readersync/control.sh uninstall && ! ls /var/tmp/readersync && ! ls /var/local/readersync")
}

func failedKindleUpdate(t *testing.T, dist release) {
	m := startKindle(t, dist, "true")
	m.must("cd /mnt/us/extensions/readersync && echo another >readersync.md5 && sh control.sh sync >/tmp/said")
	m.must("grep -q 'damaged.*goes on' /tmp/said && grep -q Syncing /tmp/said && grep -qx 5.16.2 /mnt/us/extensions/readersync/firmware")
}

func airplaneMode(t *testing.T, dist release) {
	m := startKindle(t, dist, `printf '#!/bin/sh\necho 0\n' >/usr/bin/lipc-get-prop && chmod +x /usr/bin/lipc-get-prop`)
	m.must("sh /mnt/us/documents/readersync.sh | grep -q 'Airplane mode is on' && ! grep -q 'nable 1' /tmp/calls")
}

func tabletZone(t *testing.T, dist release) {
	m := remarkable("arm", "reMarkable 2.0").newMachine(t)
	files{"package.tar.gz": string(dist.read(t, "readersync-remarkable-arm.tar.gz"))}.write(t, m.drive)
	m.powerOn()
	m.mount()
	m.must("cd /home/root && tar xzf package.tar.gz && readersync-setup/control.sh install ../usr/share/zoneinfo/America/New_York")
	m.must(`grep -q 'timezone="America/New_York"' /home/root/readersync.opml`)
	m.must("/home/root/.local/share/readersync/readersync status")
}
