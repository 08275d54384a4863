package devices

import (
	"cmp"
	"context"
	"errors"
	"strings"
)

// InUseByPC reports whether a PC may be writing to the storage although it is
// mounted, as on a Kindle that is connected by MTP. Await Unplugged for the end of that.
func InUseByPC(ctx context.Context, d Device) bool {
	k, ok := Attend(d).(*kindle)
	return ok && k.inUseByPC(ctx)
}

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
	if _, unplugged := <-k.events(ctx, "com.lab126.hal", "usbPlugOut"); !unplugged {
		return cmp.Or(ctx.Err(), errors.New("the Kindle's cable events cannot be heard"))
	}
	return nil
}
