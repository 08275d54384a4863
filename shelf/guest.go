package shelf

import (
	"context"
	"errors"
	"fmt"

	"readersync/internal/plain"
	"readersync/internal/plain/advice"
)

// isGuestsView reports whether books are missing from a whole listing because
// the server has stopped taking the login, and if so tells the owner. Some
// servers show a guest's view for a wrong password. Its sign is that a login
// which showed more than a guest sees now shows the same.
func (a *absence) isGuestsView(ctx context.Context) (bool, error) {
	leaving, missing := len(a.unwanted), len(a.unmarked)+len(a.unwanted)+len(a.released) > 0
	if !a.listing.Complete || !missing && (a.known.Private || a.order.sum == a.known.Listed) && a.source.LoginMatters != nil {
		return false, nil
	}
	matters, err := a.loginMatters(ctx)
	confirmed := a.source.ConfirmRemovals || leaving > 0 && a.source.ConfirmRemove == leaving
	switch {
	case ctx.Err() != nil:
		return true, ctx.Err()
	case err != nil:
		if leaving > 0 {
			a.tell(Noted, "", fmt.Errorf("nothing was removed, because the login could not be checked: %w", err))
		}
		return true, nil
	case matters == a.known.Private:
		return false, nil
	case !matters && !confirmed && (leaving > 0 || missing && a.source.LoginMatters != nil):
		a.tell(Noted, "", guestsView(leaving))
		return true, nil
	}
	a.known.Private = matters
	return false, a.saveKnown()
}

func (r *run) loginMatters(ctx context.Context) (bool, error) {
	if r.source.LoginMatters == nil {
		return false, nil
	}
	return r.source.LoginMatters(ctx)
}

func guestsView(leaving int) error {
	const cause = "the server shows only what a guest sees, so it may have stopped taking the login"
	if leaving == 0 {
		return advice.New(advice.GiveLogin, cause, "check the login, or if it is right, run sync --confirm-removals")
	}
	step := confirmStep(leaving)
	step.Text = "check the login, or " + step.Text
	return step.After(errors.New("nothing was removed, because " + cause + ", and " + plain.Count(leaving, "book") + " would go"))
}
