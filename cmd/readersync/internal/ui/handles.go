package ui

import (
	"crypto/rand"
	"errors"
	"sync"
)

// maxHandles is room for several of the longest catalog pages.
const maxHandles = 20000

var errForgotten = errors.New("that page was open for too long; start again from Sources")

// handles keeps values on the server, where their addresses and logins are
// safe, and gives the browser a random id for each. The oldest are forgotten.
type handles[T any] struct {
	mu     sync.Mutex
	values map[string]T
	order  []string
}

func (h *handles[T]) put(value T) string {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.values == nil {
		h.values = map[string]T{}
	}
	if len(h.order) == maxHandles {
		delete(h.values, h.order[0])
		h.order = h.order[1:]
	}
	id := rand.Text()
	h.values[id], h.order = value, append(h.order, id)
	return id
}

func (h *handles[T]) get(id string) (T, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	value, ok := h.values[id]
	if !ok {
		return value, errForgotten
	}
	return value, nil
}
