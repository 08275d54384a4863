package devices

import (
	"context"
	"time"
)

// nickelView is the name of what Nickel is showing.
type nickelView string

// idle is true where an import interrupts nothing.
func (v nickelView) idle() bool { return v == "HomePageView" || v == "DragonLibraryView" }

// view fails without NickelDBus, which is a separate install, and while Nickel is not running.
func (k *kobo) view(ctx context.Context) (nickelView, error) {
	name, err := k.host.ask(ctx, 5*time.Second, "qndb", "-m", "ndbCurrentView")
	return nickelView(name), err
}
