// Package packages tests each reader's package on an imitation of the reader:
// a chroot in private namespaces, with busybox for a system and qemu for a CPU.
package packages
