package stage

import (
	"runtime"
	"sync"

	"github.com/spikephase/spikephase/internal/ident"
	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/sim"
)

// sources lets workers on the same network share one copy of it, for as long
// as any of them needs it.
type sources struct {
	job      *Job
	mu       sync.Mutex
	released sync.Cond // on mu
	held     map[ident.ID]*source
}

type source struct {
	network ident.ID
	users   int
	wired   func() sim.Source
}

func newSources(j *Job) *sources {
	s := &sources{job: j, held: map[ident.ID]*source{}}
	s.released.L = &s.mu
	return s
}

// hold waits while as many other networks are held as the job allows. The caller
// holds none itself, so those that do can always finish.
func (s *sources) hold(n plan.Network) *source {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.held[n.ID] == nil && s.job.MostNetworks > 0 && len(s.held) >= s.job.MostNetworks {
		s.released.Wait()
	}
	held := s.held[n.ID]
	if held == nil {
		wire := func() sim.Source { return sim.SourceOf(s.job.Model.Wire(s.job.BuildNetwork(n), s.job.Kernel)) }
		held = &source{network: n.ID, wired: sync.OnceValue(wire)}
		s.held[n.ID] = held
	}
	held.users++
	return held
}

func (s *sources) release(held *source) {
	s.mu.Lock()
	defer s.mu.Unlock()
	held.users--
	if held.users == 0 {
		delete(s.held, held.network)
		s.released.Broadcast()
	}
}

// BuildNetwork is Plan.Build. If memory is short, it first frees the networks that are
// no longer used, since Go would otherwise make room for the new one beside them.
func (j *Job) BuildNetwork(n plan.Network) *sim.Network {
	if j.MostNetworks > 0 {
		runtime.GC()
	}
	return j.Build(n)
}
