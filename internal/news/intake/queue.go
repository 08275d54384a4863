package intake

import (
	"slices"
	"sync"
)

const (
	// tasksPerHost matches the connections that the HTTP client opens to one.
	tasksPerHost = 4
	tasksAtOnce  = 40
)

// queue runs tasks that each talk to one host. The hosts take turns, so a long
// feed or a slow site keeps no other waiting.
type queue struct {
	mu      sync.Mutex
	lanes   map[string]*lane
	ready   []*lane // those that could start a task, the next first
	running int
	idle    sync.WaitGroup
}

type lane struct {
	urgent, later []func()
	running       int
}

func (l *lane) canStart() bool { return l.running < tasksPerHost && len(l.urgent)+len(l.later) > 0 }

func (l *lane) take() (task func()) {
	list := &l.later
	if len(l.urgent) > 0 {
		list = &l.urgent
	}
	task, (*list)[0] = (*list)[0], nil
	*list = (*list)[1:]
	return task
}

// add queues a task, which may add others. An urgent one goes before its host's other tasks.
func (q *queue) add(host string, urgent bool, task func()) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.lanes == nil {
		q.lanes = map[string]*lane{}
	}
	l := q.lanes[host]
	if l == nil {
		l = &lane{}
		q.lanes[host] = l
	}
	if urgent {
		l.urgent = append(l.urgent, task)
	} else {
		l.later = append(l.later, task)
	}
	q.idle.Add(1)
	q.advance(l)
}

// advance starts what can be started, now that l has changed.
func (q *queue) advance(changed *lane) {
	if changed.canStart() && !slices.Contains(q.ready, changed) {
		q.ready = append(q.ready, changed)
	}
	for q.running < tasksAtOnce && len(q.ready) > 0 {
		l := q.ready[0]
		task := l.take()
		q.running++
		l.running++
		if q.ready = q.ready[1:]; l.canStart() {
			q.ready = append(q.ready, l)
		}
		go q.run(l, task)
	}
}

func (q *queue) run(l *lane, task func()) {
	defer q.idle.Done()
	task()
	q.mu.Lock()
	defer q.mu.Unlock()
	q.running--
	l.running--
	q.advance(l)
}

func (q *queue) wait() { q.idle.Wait() }
