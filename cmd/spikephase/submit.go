package main

import (
	"context"
	"os"

	"github.com/spikephase/spikephase/pipeline"
)

type submitCommand struct {
	targetFlags
	programFlags
	Shards     int    `placeholder:"N" help:"Tasks in the array (default: enough for about five minutes each)."`
	MaxRunning int    `placeholder:"N" help:"The most tasks that run at once."`
	Partition  string `placeholder:"NAME" help:"The partition."`
	Account    string `placeholder:"NAME" help:"The account to charge."`
	Time       string `placeholder:"LIMIT" help:"Time limit of each task, such as 30 or 2:00:00."`
	Mem        string `placeholder:"SIZE" aliases:"memory" help:"Memory of each task, such as 2G."`
	CPUs       int    `name:"cpus" placeholder:"N" help:"CPUs of each task."`
	FinishTime string `placeholder:"LIMIT" help:"Time limit of the finishing job (default: --time)."`
	FinishMem  string `placeholder:"SIZE" help:"Its memory (default: --mem)."`
	FinishCPUs int    `name:"finish-cpus" placeholder:"N" help:"Its CPUs (default: --cpus)."`

	Sbatch []string `placeholder:"OPTION" sep:"none" help:"For sbatch, as in --sbatch=--qos=long. May be repeated."`
	Kernel string   `enum:"auto,portable" default:"auto" help:"auto or portable."`
	Print  bool     `aliases:"dry-run" help:"Print the scripts and the sbatch commands, and send nothing."`
}

func (c *submitCommand) Run(ctx context.Context) error {
	options := workFlags{Kernel: c.Kernel}.options()
	options.AllowProgram = c.AllowProgram
	return pipeline.Submit(ctx, os.Stdout, c.target(), pipeline.SubmitOptions{
		Options: options,
		Shards:  c.Shards, MaxRunning: c.MaxRunning, Partition: c.Partition, Account: c.Account,
		Time: c.Time, Memory: c.Mem, CPUs: c.CPUs, Sbatch: c.Sbatch,
		FinishTime: c.FinishTime, FinishMemory: c.FinishMem, FinishCPUs: c.FinishCPUs, Print: c.Print,
	})
}
