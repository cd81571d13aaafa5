package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"

	"github.com/kiseki-mr/kiseki/internal/server/cluster"
	"github.com/kiseki-mr/kiseki/internal/server/store"
)

type storeCommand struct {
	Direction string    `arg:"" enum:"push,pull" help:"push copies from the file into the cluster, and pull from the cluster into the file."`
	Scene     string    `arg:"" help:"The scene's name."`
	Data      string    `required:"" placeholder:"DIR" help:"The folder of the stores' files, as the server's --data."`
	Force     bool      `env:"-" help:"Replace a store that holds records."`
	NATS      natsFlags `embed:"" group:"Cluster"`
}

func (*storeCommand) Help() string {
	return `The source stays as it is. No server may have the file open, and for push none may run the scene.

Examples:

  mrserver store push garden --data saved --nats nats://127.0.0.1:4222
  mrserver store pull garden --data backup --nats nats://127.0.0.1:4222`
}

func (c *storeCommand) Run(ctx context.Context) error {
	settings, err := c.NATS.settings()
	if err != nil {
		return err
	}
	if settings.URL == "" {
		return errors.New("name the cluster with --nats URL")
	}
	node, err := cluster.Connect(cluster.Options{
		URL: settings.URL, Credentials: settings.Credentials, TLS: settings.TLS, Name: settings.Name, Replicas: settings.Replicas, Log: slog.Default(),
	})
	if err != nil {
		return err
	}
	defer node.Close()
	var records map[string][]byte
	from, to := store.Path(c.Data, c.Scene), "the cluster"
	if c.Direction == "push" {
		records, err = store.Read(from)
		if err == nil {
			err = node.Import(ctx, c.Scene, records, c.Force)
		}
	} else {
		from, to = to, from
		records, err = node.Export(ctx, c.Scene)
		if err == nil {
			err = c.write(to, records)
		}
	}
	if errors.Is(err, cluster.ErrOccupied) {
		return fmt.Errorf("nothing was copied to %s, since %w: add --force to replace them", to, err)
	} else if err != nil {
		return err
	}
	_, err = fmt.Printf("Copied %d records from %s to %s.\n", len(records), from, to)
	return err
}

// write replaces the content of the store at path with records.
func (c *storeCommand) write(path string, records map[string][]byte) (err error) {
	file, err := store.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	changes, err := file.Load()
	if err != nil {
		return err
	}
	if len(changes) > 0 && !c.Force {
		return cluster.ErrOccupied
	}
	// Delete the old records and write the new ones in a single commit.
	for key := range changes {
		changes[key] = nil
	}
	maps.Copy(changes, records)
	return file.Commit(changes)
}
