package devices

import (
	"cmp"
	"context"
	"errors"
	"strings"
)

func (k *kindle) inUseByPC(ctx context.Context) bool {
	state := k.get(ctx, "com.lab126.volumd", "driveModeState")
	return state != "" && state != "0"
}

// usesMTP tells by the storage: a PC could not be handed anything but FAT as a drive.
func (k *kindle) usesMTP() bool {
	for mount := range strings.Lines(head(k.host.path("/proc/mounts"), 64<<10)) {
		if fields := strings.Fields(mount); len(fields) > 2 && fields[1] == "/mnt/base-us" {
			return fields[2] != "vfat"
		}
	}
	return false
}

func (k *kindle) Await(ctx context.Context, moment Moment) error {
	if moment != Unplugged || !k.usesMTP() && !k.inUseByPC(ctx) {
		return errors.ErrUnsupported
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	return persist(ctx, func() error {
		if _, unplugged := <-k.events(ctx, "com.lab126.hal", "usbPlugOut"); !unplugged {
			return cmp.Or(ctx.Err(), errNoEvents)
		}
		return nil
	})
}
