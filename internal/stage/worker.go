package stage

import (
	"context"
	"sync"

	"github.com/spikephase/spikephase/internal/ident"
	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/store"
	"github.com/spikephase/spikephase/sim"
)

// Worker is one goroutine's workspace.
type Worker struct {
	TrialAt func(index int) plan.Trial
	Buffer  []byte // for the caller's own use

	ctx      context.Context
	job      *Job
	circuits *circuits
	circuit  *circuit
	activity sim.Activity
	record   []byte
}

// Err returns why the work should stop, if it should.
func (w *Worker) Err() error { return w.ctx.Err() }

// Simulate runs a trial. The activity is good until the worker's next trial.
func (w *Worker) Simulate(t plan.Trial, watch *sim.Observer) *sim.Activity {
	if w.circuit == nil || w.circuit.id != t.Network.ID {
		w.release()
		w.circuit = w.circuits.hold(t.Network)
	}
	w.circuit.wired().Run(t.Parameters(), &w.activity, watch)
	return &w.activity
}

// Activity is Simulate, unless the index of simulate's cache has the trial.
func (w *Worker) Activity(simulated *store.Index, t plan.Trial) (*sim.Activity, error) {
	record, ok, err := simulated.Get(w.job.Key(t), w.record)
	if w.record = record; err != nil {
		return nil, err
	}
	if !ok {
		return w.Simulate(t, nil), nil
	}
	decodeActivity(record, &w.activity)
	return &w.activity, nil
}

func (w *Worker) release() {
	if w.circuit != nil {
		w.circuits.release(w.circuit)
		w.circuit = nil
	}
}

// circuits lets workers on the same network share one copy of it, for as long
// as any of them needs it.
type circuits struct {
	job  *Job
	mu   sync.Mutex
	held map[ident.ID]*circuit
}

type circuit struct {
	id    ident.ID
	users int
	wired func() sim.Circuit
}

func (s *circuits) hold(n plan.Network) *circuit {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.held[n.ID]
	if c == nil {
		c = &circuit{id: n.ID, wired: sync.OnceValue(func() sim.Circuit { return s.job.Model.Wire(s.job.Build(n), s.job.Kernel) })}
		s.held[n.ID] = c
	}
	c.users++
	return c
}

func (s *circuits) release(c *circuit) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.users--; c.users == 0 {
		delete(s.held, c.id)
	}
}

// Replay runs one trial outside any worker. watch may be nil.
func (j *Job) Replay(t plan.Trial, watch *sim.Observer) *sim.Activity {
	activity := &sim.Activity{}
	j.Model.Wire(j.Build(t.Network), j.Kernel).Run(t.Parameters(), activity, watch)
	return activity
}
