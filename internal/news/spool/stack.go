package spool

import (
	"encoding/json"
	"sync"

	"readersync/internal/storage/safefile"
)

// Stack keeps many small things in one file, until it is discarded. It is safe
// for concurrent use.
type Stack struct {
	room Room
	mu   sync.Mutex
	temp *safefile.Temp
}

// Slot is where something lies in a stack.
type Slot struct {
	offset int64
	size   int
}

// Size is in bytes.
func (s Slot) Size() int { return s.size }

// NewStack returns an empty stack, which has no file yet.
func NewStack(room Room) *Stack { return &Stack{room: room} }

// Put adds data.
func (s *Stack) Put(data []byte) (slot Slot, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.temp == nil {
		if s.temp, err = s.room.NewTemp(-1); err != nil {
			return Slot{}, err
		}
	}
	slot = Slot{s.temp.Size(), len(data)}
	_, err = s.temp.Write(data)
	return slot, err
}

// Get reads what Put added.
func (s *Stack) Get(slot Slot) ([]byte, error) {
	data := make([]byte, slot.size)
	_, err := s.temp.ReadAt(data, slot.offset)
	return data, err
}

// Discard frees the stack.
func (s *Stack) Discard() {
	if s.temp != nil {
		s.temp.Discard()
	}
	s.room.Release()
}

// Save adds a value, as JSON.
func Save[T any](s *Stack, value T) (Slot, error) {
	data, err := json.Marshal(value)
	if err != nil {
		return Slot{}, err
	}
	return s.Put(data)
}

// Load reads what Save added.
func Load[T any](s *Stack, slot Slot) (value T, err error) {
	data, err := s.Get(slot)
	if err == nil {
		err = json.Unmarshal(data, &value)
	}
	return value, err
}
