#!/bin/sh
# Measures the 386 build's memory on a machine whose own kernel runs no 32-bit
# programs, by booting one that does under qemu-system-x86_64, with no network.
# Usage: build/bench/in-vm.sh VMLINUZ [flags for the benchmark]
set -eu
kernel=$(realpath "$1")
shift
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root
mkdir -p "$root/bin" "$root/dev" "$root/proc" "$root/tmp"

CGO_ENABLED=0 go build -o "$root/bin/bench" ./build/bench
"$root/bin/bench" -build-386 "$root/bin/readersync"
cp "$(command -v busybox)" "$root/bin/busybox"
ln -s busybox "$root/bin/sh"
for program in /usr/bin/time /usr/bin/jpegtran; do
  # shellcheck disable=SC2046 # One word for each library.
  cp --parents "$program" $(ldd "$program" | grep -o '/[^ ]*') "$root"
done

cat >"$root/init" <<INIT
#!/bin/busybox sh
export PATH=/bin:/usr/bin
busybox mount -t proc proc /proc
busybox mount -t devtmpfs dev /dev
busybox mount -t tmpfs -o size=3g tmp /tmp
busybox ip link set lo up
bench -memory-of /bin/readersync $*
busybox poweroff -f
INIT
chmod +x "$root/init"
(cd "$root" && find . | busybox cpio -o -H newc) >"$work/initrd" 2>/dev/null

qemu-system-x86_64 -cpu max -m 6G -smp 1 -nic none -nographic -no-reboot -kernel "$kernel" -initrd "$work/initrd" \
  -append 'console=ttyS0 quiet panic=-1 transparent_hugepage=never' </dev/null
