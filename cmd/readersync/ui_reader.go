//go:build reader || arm || 386

package main

import "context"

func (*app) servePage(context.Context, pageFlags) error {
	return usageErrorf("the page needs a PC, and this build is for a reader; connect the reader to a PC and run readersync ui there")
}
